"""Vowels whose formants are known: a train of glottal pulses through a cascade of resonators."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter, resample_poly

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats

SECONDS = 0.3
# Men's F1 to F3, from Peterson and Barney, "Control methods used in a study of the vowels".
_VOWELS_HZ = {
    "IY": (270, 2290, 3010),
    "IH": (390, 1990, 2550),
    "EH": (530, 1840, 2480),
    "AE": (660, 1720, 2410),
    "AA": (730, 1090, 2440),
    "AO": (570, 840, 2410),
    "UW": (300, 870, 2240),
    "AH": (640, 1190, 2390),
}
_UPPER_FORMANTS_HZ = (3500, 4500, 5500, 6500)
_BANDWIDTHS_HZ = (70, 90, 130, 180, 250, 300, 300)
# Shares of a period, in Rosenberg's pulse.
_OPENING = 0.45
_CLOSING = 0.15
_OVERSAMPLING = 3


class Voice(NamedTuple):
    tract_scale: float
    pitches_hz: tuple[float, ...]
    praat_ceiling_hz: float  # one that suits the tract


VOICES = {
    "men": Voice(1.0, (100, 120, 140), 5000),
    "women": Voice(1.17, (190, 220, 250), 5500),
    "children": Voice(1.35, (260, 300, 340), 7000),
}


def _vowel(formants_hz: Floats, pitch_hz: float) -> Floats:
    rate_hz = _OVERSAMPLING * SAMPLE_RATE_HZ
    phases = np.cumsum(pitch_hz * np.linspace(1.03, 0.97, round(SECONDS * rate_hz))) / rate_hz % 1
    closing = np.cos(np.pi / 2 * np.minimum((phases - _OPENING) / _CLOSING, 1))
    flow = np.where(phases < _OPENING, (1 - np.cos(np.pi * phases / _OPENING)) / 2, closing)
    sound = resample_poly(np.diff(flow, prepend=0), 1, _OVERSAMPLING)
    for frequency_hz, bandwidth_hz in zip(formants_hz, _BANDWIDTHS_HZ, strict=True):
        if frequency_hz < 0.49 * SAMPLE_RATE_HZ:
            radius = np.exp(-np.pi * bandwidth_hz / SAMPLE_RATE_HZ)
            poles = [1, -2 * radius * np.cos(2 * np.pi * frequency_hz / SAMPLE_RATE_HZ), radius**2]
            sound = lfilter([sum(poles)], poles, sound)
    hiss = np.random.default_rng(0).normal(0, 2e-4, len(sound))
    return np.asarray(0.5 * sound / np.abs(sound).max() + hiss, dtype=np.float32)


def vowels(voice: Voice) -> Iterator[tuple[str, Floats, Floats]]:
    """Each one's symbol, its F1 to F3, and its samples."""
    for symbol, lower_hz in _VOWELS_HZ.items():
        formants_hz = voice.tract_scale * np.array([*lower_hz, *_UPPER_FORMANTS_HZ])
        for pitch_hz in voice.pitches_hz:
            yield symbol, formants_hz[:3], _vowel(formants_hz, pitch_hz)
