"""Quantities that have a value at every step of the spectrogram."""

from functools import cached_property

import numpy as np
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.compiled import compiled
from signal_server.features.filterbank import framed_power
from signal_server.features.smoothing import moving_average, valley_depth
from signal_server.measuring.spectrogram import BAND_CENTRES_HZ, FLOOR_POWER, STEP_MS, Spectrogram, decibels
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Band
from sonayomi_wire.v1.signal_pb2 import Contour

_LONGEST_WIDTH_MS = 1000.0
_NOISE_STEPS = 12
_NOISE_QUANTILE = 0.05
_CHANGE_FLOOR = 1e-6  # changes far below the speech level are noise, not articulation
_PITCH_DECIMATION = 4
_PITCH_WINDOW = torch.hann_window(128, periodic=False)  # 32 ms
_PITCH_LAGS = slice(8, 62)  # 500 down to 65 Hz
_WINDOW_CORRELATION = np.correlate(_PITCH_WINDOW.numpy(), _PITCH_WINDOW.numpy(), "full")[len(_PITCH_WINDOW) - 1 :]
_LOW_PASS = np.hanning(19).astype(np.float32)
_MOST_KEPT = 500  # contours of one stretch; the shipped rules use about 150


def steps_in(width_ms: float) -> int:
    if not 0 <= width_ms <= _LONGEST_WIDTH_MS:
        raise InputError(f"a smoothing, step or width of {width_ms} ms is outside 0 to {_LONGEST_WIDTH_MS:.0f} ms")
    return round(width_ms / STEP_MS)


def change_over(values: Floats, half_steps: int) -> Floats:
    """The value `half_steps` later minus the value `half_steps` earlier."""
    padded = np.concatenate([values[:1].repeat(half_steps, axis=0), values, values[-1:].repeat(half_steps, axis=0)])
    return padded[2 * half_steps :] - padded[: -2 * half_steps]


@compiled("f4[::1](f4[::1])", is_brief=True, in_any_order=True)
def _low_passed(samples: Floats) -> Floats:
    """And decimated."""
    half = len(_LOW_PASS) // 2
    padded = np.zeros(len(samples) + 2 * half, dtype=np.float32)
    padded[half : half + len(samples)] = samples
    low = np.empty(-(-len(samples) // _PITCH_DECIMATION), dtype=np.float32)
    for index in range(len(low)):
        around = padded[index * _PITCH_DECIMATION :]
        total = np.float32(0)
        for tap in range(len(_LOW_PASS)):
            total += around[tap] * _LOW_PASS[tap]
        low[index] = total
    return low


class Contours:
    """Computes each contour of a stretch once."""

    def __init__(self, spectrogram: Spectrogram) -> None:
        self._spectrogram = spectrogram
        self._known: dict[object, Floats] = {}

    def values(self, contour: Contour) -> Floats:
        key = contour.SerializeToString()
        if (values := self._known.get(key)) is None:
            if len(self._known) >= _MOST_KEPT:
                self._known.clear()
            values = self._known[key] = self._compute(contour)
        return values

    def _compute(self, contour: Contour) -> Floats:
        spectrogram = self._spectrogram
        smoothing = steps_in(contour.smoothing_ms)
        if contour.kind == Contour.PERIODICITY:
            return moving_average(self.periodicity, smoothing)
        match contour.kind:
            case Contour.POWER:
                return self._level_db(contour.band, smoothing)
            case Contour.POWER_RATIO:
                return self._level_db(contour.band, smoothing) - self._level_db(contour.other_band, smoothing)
            case Contour.POWER_ABOVE_NOISE:
                steady_db = self._level_db(contour.band, _NOISE_STEPS)
                rank = int(len(steady_db) * _NOISE_QUANTILE)
                return np.asarray(self._level_db(contour.band, smoothing) - np.partition(steady_db, rank)[rank])
            case Contour.DIP:
                return valley_depth(self._level_db(contour.band, smoothing), steps_in(contour.width_ms))
            case Contour.SPECTRAL_CHANGE:
                width = max(2, steps_in(contour.width_ms))
                power = spectrogram.power[:, spectrogram.bands(contour.band)]
                levels = np.log10((moving_average(power, width) + (_CHANGE_FLOOR + FLOOR_POWER)).astype(np.float32))
                change = change_over(levels, width // 2)
                mean_square = np.einsum("ij,ij->i", change, change).astype(np.float64) / change.shape[1]
                return moving_average(10 * np.sqrt(mean_square), smoothing)
            case Contour.CENTRE_OF_GRAVITY:
                bands = spectrogram.bands(contour.band)
                power = spectrogram.band_power(contour.band)
                moment = spectrogram.power[:, bands] @ BAND_CENTRES_HZ[bands]
                return moving_average(moment, smoothing) / (moving_average(power, smoothing) + FLOOR_POWER)
        raise InputError(f"{contour.kind} is not a kind of contour")

    def _level_db(self, band: Band, smoothing: int) -> Floats:
        key = (band.low_hz, band.high_hz, smoothing)
        levels = self._known.get(key)
        if levels is None:
            power = moving_average(self._spectrogram.band_power(band), smoothing)
            levels = decibels(power)
            self._known[key] = levels
        return levels

    @cached_property
    def periodicity(self) -> Floats:
        """After Boersma, "Accurate short-term analysis of the fundamental frequency ...": below 1 kHz, every 5 ms."""
        low = _low_passed(self._spectrogram.samples)
        hop = round(2 * STEP_MS * SAMPLE_RATE_HZ / _PITCH_DECIMATION / 1000)
        size = len(_PITCH_WINDOW)
        power = framed_power(low, _PITCH_WINDOW, hop, 2 * size, margins=(size // 2, size // 2))
        correlation = torch.fft.irfft(torch.from_numpy(power)).numpy()
        # Sound 45 dB under the loudest is not counted as voice, however regular: it is hum or an echo.
        energy = correlation[:, 0] + 3e-5 * correlation[:, 0].max() + 1e-30
        unwindowed = correlation[:, _PITCH_LAGS] * (_WINDOW_CORRELATION[0] / _WINDOW_CORRELATION[_PITCH_LAGS])
        strength = (unwindowed.max(axis=1) / energy).clip(0, 1)
        steps = np.arange(len(self._spectrogram.power))
        return np.asarray(np.interp(steps, 2 * np.arange(len(strength)), strength))
