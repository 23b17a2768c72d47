"""The fundamental frequency every 10 ms.

After Boersma, "Accurate short-term analysis of the fundamental frequency and the harmonics-to-noise ratio of a sampled
sound": peaks of the normalised autocorrelation are candidates, and the best path through them pays for each jump.
"""

from typing import NamedTuple

import numpy as np
import soxr
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Flags, Floats
from signal_server.features.compiled import compiled
from signal_server.features.filterbank import FRAME_MS, framed_power

_RATE_HZ = 8000
_FINE_RATE_HZ = 32000  # above the usual ceiling, a peak between two lags would lose to its multiples
_FLOOR_HZ = 60.0
_CEILING_HZ = 800.0
_WINDOW_SECONDS = 0.044  # longer for a floor under the usual one
_CANDIDATES = 6
_VOICING_STRENGTH = 0.45
_SILENT_DB = -36.0
_OCTAVE_COST = 0.02
_JUMP_COST = 0.5
_SWITCH_COST = 0.14
# Creak and strong formants suggest pitches far from the speaker's own. A second pass makes those pay.
_FREE_OCTAVES = 0.6
_STRAYING_COST = 0.6
_CLEAR_STRENGTH = 0.9  # within a range that the user gave, so clear a pitch does not pay


class PitchSearch(NamedTuple):
    """The speaker's usual pitch and loudness are taken from `own_frames`, or else from all frames."""

    range_hz: tuple[float, float] | None = None
    own_frames: Flags | None = None


@compiled("UniTuple(f8[:, ::1], 2)(f4[:, ::1], f8, f8)", is_brief=True)
def _candidates(correlation: Floats, rate_hz: float, high_hz: float) -> tuple[Floats, Floats]:
    """Frames by candidates: their pitches in octaves above 1 Hz, and their strengths. Column 0 is left for no pitch."""
    octaves = np.zeros((len(correlation), _CANDIDATES))
    strengths = np.full((len(correlation), _CANDIDATES), -1e3)
    for frame in range(len(correlation)):
        for lag in range(int(rate_hz / high_hz), correlation.shape[1] - 1):
            before, here, after = correlation[frame, lag - 1 : lag + 2]
            if here > 0.2 and here > before and here >= after:
                shift = 0.5 * (after - before) / (2 * here - before - after)
                octave = np.log2(rate_hz / (lag + shift))
                height = here + 0.25 * (after - before) * shift
                strength = min(height, 1 / height) + _OCTAVE_COST * (octave - np.log2(_CEILING_HZ))
                weakest = 1 + strengths[frame, 1:].argmin()
                if strength > strengths[frame, weakest]:
                    octaves[frame, weakest] = octave
                    strengths[frame, weakest] = strength
    return octaves, strengths


@compiled("f8[::1](f8[:, ::1], f8[:, ::1])", is_brief=True)
def _viterbi(octaves: Floats, strengths: Floats) -> Floats:
    totals = strengths.copy()
    origins = np.zeros(strengths.shape, np.int64)
    for frame in range(1, len(totals)):
        for now in range(_CANDIDATES):
            best = -np.inf
            for last in range(_CANDIDATES):
                if now and last:
                    cost = _JUMP_COST * abs(octaves[frame, now] - octaves[frame - 1, last])
                else:
                    cost = _SWITCH_COST if now or last else 0.0
                total = totals[frame - 1, last] - cost
                if total > best:
                    best = total
                    origins[frame, now] = last
            totals[frame, now] += best
    path = np.empty(len(totals))
    choice = totals[-1].argmax()
    for frame in range(len(totals) - 1, -1, -1):
        path[frame] = octaves[frame, choice] if choice else np.nan
        choice = origins[frame, choice]
    return path


def pitch_hz(samples: Floats, search: PitchSearch) -> Floats:
    """Frame `n` is centred on `n` times 10 ms. It is NaN where there is no voice in the range."""
    low_hz, high_hz = search.range_hz or (_FLOOR_HZ, _CEILING_HZ)
    rate_hz = _RATE_HZ if high_hz <= _CEILING_HZ else _FINE_RATE_HZ
    correlation, energy = _correlations(samples, rate_hz, low_hz)
    octaves, strengths = _candidates(correlation, rate_hz, high_hz)
    is_own = _own_frames(search, len(energy))
    level_db = 10 * np.log10(energy / energy[is_own].max())
    strengths[:, 0] = _VOICING_STRENGTH + np.maximum(0, _SILENT_DB + 6 - level_db) / 12
    path = _viterbi(octaves, strengths)
    if not np.isnan(path[is_own]).all():
        straying = np.maximum(0, np.abs(octaves[:, 1:] - np.nanmedian(path[is_own])) - _FREE_OCTAVES)
        if search.range_hz:
            straying[strengths[:, 1:] > _CLEAR_STRENGTH] = 0
        strengths[:, 1:] -= _STRAYING_COST * np.minimum(straying, 0.6)
        path = _viterbi(octaves, strengths)
    found_hz = np.exp2(path)
    return np.where((low_hz <= found_hz) & (found_hz <= high_hz), found_hz, np.nan)


def _correlations(samples: Floats, rate_hz: int, low_hz: float) -> tuple[Floats, Floats]:
    """Frames by lags, up to the period of the lowest pitch, and each frame's energy."""
    slow = soxr.resample(samples, SAMPLE_RATE_HZ, rate_hz, "LQ")
    half = round(rate_hz * _WINDOW_SECONDS * max(1, _FLOOR_HZ / low_hz) / 2)
    window = torch.hann_window(2 * half, periodic=False)
    lags = round(rate_hz / low_hz) + 2
    fft_samples = 1 << (len(window) + lags).bit_length()
    power = framed_power(slow, window, rate_hz * FRAME_MS // 1000, fft_samples, margins=(half, half))
    correlation = torch.fft.irfft(torch.from_numpy(power)).numpy()[:, :lags]
    energy = correlation[:, 0] + 1e-30
    of_window = np.correlate(window.numpy(), window.numpy(), "full")[len(window) - 1 :][:lags]
    return correlation / energy[:, None] * (of_window[0] / of_window), energy


def _own_frames(search: PitchSearch, frames: int) -> Flags:
    if search.own_frames is None or not search.own_frames[:frames].any():
        return np.ones(frames, dtype=bool)
    return np.pad(search.own_frames, (0, frames))[:frames]
