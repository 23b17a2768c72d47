"""A recording of one word, as cepstra."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats, true_runs
from signal_server.features.filterbank import MEL_BANDS, log_mel
from signal_server.features.mel_filters import mel_filters

_CEPSTRA = 13
_COSINES = np.cos(np.pi * np.outer(np.arange(MEL_BANDS) + 0.5, np.arange(_CEPSTRA)) / MEL_BANDS)
_SPEECH_DB = 35.0
_ABOVE_NOISE_DB = 6.0
_CLEAR_DB = 20.0
_LONGEST_GAP_FRAMES = 20
_FILTERS: torch.Tensor = mel_filters()


@dataclass(frozen=True)
class Take:
    word: str
    speaker: str
    cepstra: Floats  # of the frames that are speech
    first_frame: int
    seconds: float  # of the whole recording


def take_of(word: str, speaker: str, samples: Floats) -> Take:
    """The word is the loudest sound, and all that lies near it."""
    features = log_mel(samples, _FILTERS)
    levels_db = 10 * np.log10((10 ** (2 * features.astype(np.float64))).sum(axis=1))
    noise_db = np.percentile(levels_db, 5)
    peak_db = levels_db.max()
    is_loud = levels_db >= np.clip(noise_db + _ABOVE_NOISE_DB, peak_db - _SPEECH_DB, peak_db - _CLEAR_DB)
    for first, end in true_runs(~is_loud):
        is_loud[first:end] = first > 0 and end < len(is_loud) and end - first <= _LONGEST_GAP_FRAMES
    first, end = next(run for run in true_runs(is_loud) if run[0] <= levels_db.argmax() < run[1])
    return Take(word, speaker, features[first:end] @ _COSINES, first, len(samples) / SAMPLE_RATE_HZ)


def by_speaker(takes: Sequence[Take]) -> list[Take]:
    """Take away each speaker's mean and spread, so that a unit is a sound and not a voice."""
    frames = defaultdict[str, list[Floats]](list)
    for take in takes:
        frames[take.speaker].append(take.cepstra)
    stacked = {speaker: np.vstack(own) for speaker, own in frames.items()}
    means = {speaker: own.mean(axis=0) for speaker, own in stacked.items()}
    spreads = {speaker: own.std(axis=0) + 1e-6 for speaker, own in stacked.items()}
    # The low cepstra say most about the sound.
    weights = np.linspace(1.3, 0.6, _CEPSTRA)
    normalised = []
    for take in takes:
        centred = take.cepstra - means[take.speaker]
        normalised.append(replace(take, cepstra=weights * centred / spreads[take.speaker]))
    return normalised
