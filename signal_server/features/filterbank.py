"""The networks' input: mel bands every 10 ms, in decibels against the recording's own speech level."""

from typing import Any

import numpy as np
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.compiled import compiled

FRAME_MS = 10
HOP_SAMPLES = SAMPLE_RATE_HZ * FRAME_MS // 1000
WINDOW_SAMPLES = 400
FFT_SAMPLES = 512
MEL_BANDS = 64

_FLOOR_DB = -70.0
_CENTRE_DB = -35.0
_SPREAD_DB = 20.0
SILENT_FEATURE = (_FLOOR_DB - _CENTRE_DB) / _SPREAD_DB
_WINDOW = torch.hann_window(WINDOW_SAMPLES)


@compiled("f4[:, ::1](f4[:], f4[::1], i8, i8, i8, i8)", is_brief=True)
def _windowed(samples: Floats, window: Floats, hop: int, size: int, before: int, after: int) -> Floats:
    frames = np.zeros(((before + len(samples) + after - len(window)) // hop + 1, size), dtype=np.float32)
    for frame in range(len(frames)):
        start = frame * hop - before
        first, end = max(0, -start), min(len(window), len(samples) - start)
        part = samples[start + first : start + end]
        weights = window[first:end]
        written = frames[frame, first:end]
        for index in range(len(part)):
            written[index] = part[index] * weights[index]
    return frames


@compiled("f4[:, ::1](c8[:, ::1])", is_brief=True)
def _squared(spectra: Any) -> Floats:
    power = np.empty(spectra.shape, dtype=np.float32)
    for frame in range(len(spectra)):
        for index in range(spectra.shape[1]):
            value = spectra[frame, index]
            power[frame, index] = value.real * value.real + value.imag * value.imag
    return power


def framed_power(
    samples: Floats, window: torch.Tensor, hop_samples: int, fft_samples: int, *, margins: tuple[int, int] = (0, 0)
) -> Floats:
    """Return frames by FFT bins. The `margins` are samples of silence before and after."""
    frames = _windowed(np.require(samples, np.float32, "W"), window.numpy(), hop_samples, fft_samples, *margins)
    return _squared(torch.fft.rfft(torch.from_numpy(frames)).numpy())


def power_spectra(samples: Floats, *, hop_samples: int = HOP_SAMPLES) -> torch.Tensor:
    """Return frames by FFT bins. Frame `t` is centred on the middle of the `t`-th hop."""
    frames = max(1, -(-len(samples) // hop_samples))
    before = (WINDOW_SAMPLES - hop_samples) // 2
    after = (frames - 1) * hop_samples + WINDOW_SAMPLES - before - len(samples)
    return torch.from_numpy(framed_power(samples, _WINDOW, hop_samples, FFT_SAMPLES, margins=(before, after)))


def speech_level(frame_power: Floats) -> float:
    """Return the mean power of the loud frames, which does not depend on how much silence surrounds them."""
    # The fifth loudest frame, so that one click does not set the scale.
    loud = np.sort(frame_power)[-min(5, len(frame_power))]
    return max(float(frame_power[frame_power >= loud * 0.01].mean()), 1e-20)


def compress(mel_power: Floats, *, level: float) -> Floats:
    """Turn mel powers into network input near the range -2 to 2."""
    decibels = 10 * np.log10(mel_power / np.float32(level) + np.float32(10 ** (_FLOOR_DB / 10)))
    features: Floats = (decibels - _CENTRE_DB) / _SPREAD_DB
    return features


def log_mel(samples: Floats, mel_filters: torch.Tensor, *, quietness: float = 1.0) -> Floats:
    """Return the frames by `MEL_BANDS` input of the spotting network."""
    mel_power = (power_spectra(samples) @ mel_filters).numpy()
    return compress(mel_power, level=quietness * speech_level(mel_power.sum(axis=1)))
