"""Checks a pitch track against periods that its search did not cover, or did not favour."""

from typing import NamedTuple

import numpy as np
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import HOP_SAMPLES

_WINDOW_SAMPLES = 480  # 30 ms, which is compared with the sound before it and after it
_LONGEST_LAG = SAMPLE_RATE_HZ // 25
_SHORTEST_LAG = SAMPLE_RATE_HZ // 2500
_FFT_SAMPLES = 2048
_MOST_PARTS = 16
_LONGER_BY = 1.4
_NEAR = np.linspace(0.97, 1.03, 7)  # this window's period differs a little from the track's


class RivalGains(NamedTuple):
    """For each frame, the best correlation at such a period, less that at the pitch's. NaN without a pitch."""

    shorter: Floats
    longer: Floats


def rival_gains(samples: Floats, pitches_hz: Floats) -> RivalGains:
    gains = RivalGains(np.full(len(pitches_hz), np.nan), np.full(len(pitches_hz), np.nan))
    frames = np.flatnonzero(~np.isnan(pitches_hz))
    if not len(frames):
        return gains
    correlation = _correlations(samples, frames)
    periods = SAMPLE_RATE_HZ / pitches_hz[frames, None]
    own = _peaks_at(correlation, periods * _NEAR).max(axis=1)

    at_fractions = [_at_fraction(correlation, periods, parts) for parts in range(2, _MOST_PARTS + 1)]
    gains.shorter[frames] = np.max(at_fractions, axis=0) - own

    is_longer = np.arange(_LONGEST_LAG + 1) >= _LONGER_BY * periods
    gains.longer[frames] = np.where(is_longer, correlation, -1.0).max(axis=1) - own
    return gains


def _at_fraction(correlation: Floats, periods: Floats, parts: int) -> Floats:
    """The least correlation at the fraction's multiples. A true period holds at each, and a formant's ringing fades."""
    least = _peaks_at(correlation, periods * np.arange(1, parts) / parts).min(axis=1)
    return np.where(periods[:, 0] / parts >= _SHORTEST_LAG, least, -1.0)


def _correlations(samples: Floats, frames: np.ndarray) -> Floats:
    """Frames by lags: the normalised cross-correlation of each frame's window, as a mean of both directions."""
    size = _WINDOW_SAMPLES + 2 * _LONGEST_LAG
    padded = np.pad(samples, (size // 2, size))
    around = np.lib.stride_tricks.sliding_window_view(padded, size)[frames * HOP_SAMPLES]
    sound = torch.from_numpy(around)
    window = sound[:, _LONGEST_LAG : _LONGEST_LAG + _WINDOW_SAMPLES]
    spectrum = torch.fft.rfft(sound, _FFT_SAMPLES) * torch.fft.rfft(window, _FFT_SAMPLES).conj()
    products = torch.fft.irfft(spectrum).numpy()[:, : 2 * _LONGEST_LAG + 1]
    sums = np.pad(np.cumsum(np.square(around), axis=1, dtype=np.float64), ((0, 0), (1, 0)))
    energies = sums[:, _WINDOW_SAMPLES:] - sums[:, :-_WINDOW_SAMPLES]
    normalised = products / (np.sqrt(energies * energies[:, _LONGEST_LAG, None]) + 1e-20)
    both: Floats = (normalised[:, _LONGEST_LAG:] + normalised[:, _LONGEST_LAG::-1]) / 2
    return both


def _peaks_at(correlation: Floats, lags: Floats) -> Floats:
    """The top of the parabola through the three values nearest to each lag, within a sample of it."""
    nearest = np.clip(np.round(lags).astype(np.int64), 1, _LONGEST_LAG - 1)
    before, here, after = (np.take_along_axis(correlation, nearest + step, axis=1) for step in (-1, 0, 1))
    bend = np.maximum(2 * here - before - after, 1e-9)
    shift = np.clip(0.5 * (after - before) / bend, -1, 1)
    heights: Floats = here + 0.5 * (after - before) * shift - 0.5 * bend * shift**2
    return heights
