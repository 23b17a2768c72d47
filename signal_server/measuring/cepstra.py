"""Aikawa and Waibel's input: 15 LPC cepstra and the delta power, every 10 ms."""

import numpy as np
import torch

from signal_server.features.arrays import Floats
from signal_server.features.filterbank import HOP_SAMPLES, framed_power

_WINDOW = torch.hamming_window(480, periodic=False)  # 30 ms
_ORDER = 14
_CEPSTRA = 15
_FFT_SAMPLES = 1024
_NOISE_FLOOR = 1e-6  # of the loudest frame, so that digital silence has a spectrum


def lpc_cepstra(samples: Floats) -> Floats:
    """Return frames by 16, on the frames of `log_mel`."""
    frames = max(1, -(-len(samples) // HOP_SAMPLES))
    before = (len(_WINDOW) - HOP_SAMPLES) // 2
    after = (frames - 1) * HOP_SAMPLES + len(_WINDOW) - before - len(samples)
    margins = before, after
    power = framed_power(samples, _WINDOW, HOP_SAMPLES, _FFT_SAMPLES, margins=margins)
    lags = torch.fft.irfft(torch.from_numpy(power).double())[:, : _ORDER + 1].numpy()
    lags[:, 0] += _NOISE_FLOOR * lags[:, 0].max() + 1e-30
    distances = np.abs(np.subtract.outer(np.arange(_ORDER), np.arange(_ORDER)))
    predictors = np.zeros((frames, _CEPSTRA + 1))
    predictors[:, 1 : _ORDER + 1] = np.linalg.solve(lags[:, distances], lags[:, 1:, None])[..., 0]
    cepstra = predictors.copy()
    for n in range(2, _CEPSTRA + 1):
        weights = np.arange(1, n) / n
        terms = weights * cepstra[:, 1:n] * predictors[:, n - 1 : 0 : -1]
        cepstra[:, n] += terms.sum(axis=1)
    log_power = np.pad(np.log(lags[:, 0]), 2, mode="edge")
    cepstra[:, 0] = np.convolve(log_power, [0.5, 0.5, 0, -0.5, -0.5], "valid")
    return cepstra.astype(np.float32)
