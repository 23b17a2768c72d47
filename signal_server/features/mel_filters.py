"""Mel filter banks. A model stores its own, so that serving never waits for librosa to import."""

import librosa
import numpy as np
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ
from signal_server.features.filterbank import FFT_SAMPLES, MEL_BANDS

_TOP_BINS = 24  # these stand in for the missing ones


def mel_filters(*, warp: float = 1.0, bands: int = MEL_BANDS, high_hz: float = 7600.0) -> torch.Tensor:
    """Return FFT bins by bands. A `warp` above 1 moves the spectrum up, as a shorter vocal tract does."""
    # Laid out to twice the Nyquist frequency, because a downward warp asks for bins that do not exist.
    wide = librosa.filters.mel(
        sr=2 * SAMPLE_RATE_HZ * warp, n_fft=2 * FFT_SAMPLES, n_mels=bands, fmin=50, fmax=high_hz, htk=True, norm=None
    )
    bins = FFT_SAMPLES // 2 + 1
    filters = wide[:, :bins].copy()
    filters[:, -_TOP_BINS:] += wide[:, bins:].sum(axis=1, keepdims=True) / _TOP_BINS
    return torch.from_numpy(np.ascontiguousarray(filters.T))
