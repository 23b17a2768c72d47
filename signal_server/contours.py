"""Quantities that have a value at every step of the spectrogram."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from signal_server.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.spectrogram import BAND_CENTRES_HZ, FLOOR_POWER, STEP_MS, Spectrogram, decibels, moving_average
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Contour

_LONGEST_WIDTH_MS = 1000.0
_NOISE_STEPS = 12
_NOISE_QUANTILE = 0.05
_CHANGE_FLOOR = 1e-6  # changes far below the speech level are noise, not articulation
_PITCH_DECIMATION = 4
_PITCH_WINDOW = 128  # 32 ms
_PITCH_LAGS = slice(8, 62)  # 500 down to 65 Hz


def steps_in(width_ms: float) -> int:
    if not 0 <= width_ms <= _LONGEST_WIDTH_MS:
        raise InputError(f"a smoothing, step or width of {width_ms} ms is outside 0 to {_LONGEST_WIDTH_MS:.0f} ms")
    return round(width_ms / STEP_MS)


def change_over(values: Floats, half_steps: int) -> Floats:
    """The value `half_steps` later minus the value `half_steps` earlier."""
    padded = np.concatenate([values[:1].repeat(half_steps, axis=0), values, values[-1:].repeat(half_steps, axis=0)])
    return padded[2 * half_steps :] - padded[: -2 * half_steps]


def _valley_depth(values: Floats, width: int) -> Floats:
    """A morphological closing, less the values."""
    width = width // 2 * 2 + 1
    filled = sliding_window_view(np.pad(values, width - 1, mode="edge"), width).max(axis=1)
    return np.asarray(sliding_window_view(filled, width).min(axis=1) - values)


class Contours:
    """Computes each contour of a stretch once."""

    def __init__(self, spectrogram: Spectrogram) -> None:
        self._spectrogram = spectrogram
        self._known: dict[bytes, Floats] = {}

    def values(self, contour: Contour) -> Floats:
        key = contour.SerializeToString()
        if (values := self._known.get(key)) is None:
            values = self._known[key] = self._compute(contour)
        return values

    def _compute(self, contour: Contour) -> Floats:
        spectrogram, smoothing = self._spectrogram, steps_in(contour.smoothing_ms)
        if contour.kind == Contour.PERIODICITY:
            return moving_average(self._periodicity, smoothing)
        power = spectrogram.band_power(contour.band)
        level_db = decibels(moving_average(power, smoothing))
        match contour.kind:
            case Contour.POWER:
                return level_db
            case Contour.POWER_RATIO:
                return level_db - decibels(moving_average(spectrogram.band_power(contour.other_band), smoothing))
            case Contour.POWER_ABOVE_NOISE:
                steady = np.sort(decibels(moving_average(power, _NOISE_STEPS)))
                return np.asarray(level_db - steady[int(len(steady) * _NOISE_QUANTILE)])
            case Contour.DIP:
                return _valley_depth(level_db, steps_in(contour.width_ms))
            case Contour.SPECTRAL_CHANGE:
                width = max(2, steps_in(contour.width_ms))
                power = spectrogram.power[:, spectrogram.bands(contour.band)]
                change = change_over(decibels(moving_average(power, width) + _CHANGE_FLOOR), width // 2)
                return moving_average(np.sqrt(np.square(change).mean(axis=1)), smoothing)
            case Contour.CENTRE_OF_GRAVITY:
                bands = spectrogram.bands(contour.band)
                moment = spectrogram.power[:, bands] @ BAND_CENTRES_HZ[bands]
                return moving_average(moment, smoothing) / (moving_average(power, smoothing) + FLOOR_POWER)
        raise InputError(f"{contour.kind} is not a kind of contour")

    @cached_property
    def _periodicity(self) -> Floats:
        """After Boersma, "Accurate short-term analysis of the fundamental frequency ...": below 1 kHz, every 5 ms."""
        kernel = np.hanning(19).astype(np.float32)
        low = np.convolve(self._spectrogram.samples, kernel, mode="same")[::_PITCH_DECIMATION]
        hop = round(2 * STEP_MS * SAMPLE_RATE_HZ / _PITCH_DECIMATION / 1000)
        window = np.hanning(_PITCH_WINDOW).astype(np.float32)
        frames = sliding_window_view(np.pad(low, _PITCH_WINDOW // 2), _PITCH_WINDOW)[::hop] * window
        correlation = np.fft.irfft(np.abs(np.fft.rfft(np.vstack([window, frames]), 2 * _PITCH_WINDOW)) ** 2)
        # Sound 45 dB under the loudest is not counted as voice, however regular: it is hum or an echo.
        energy = correlation[1:, :1] + 3e-5 * correlation[1:, 0].max() + 1e-30
        normalised = correlation[1:, _PITCH_LAGS] / energy / (correlation[0, _PITCH_LAGS] / correlation[0, 0])
        strength = normalised.max(axis=1).clip(0, 1)
        steps = np.arange(len(self._spectrogram.power))
        return np.asarray(np.interp(steps, 2 * np.arange(len(strength)), strength))
