"""The wide-band spectrogram that the rules read (Komori 4.4.2): a 5 ms Hamming window every 2.5 ms, in 64 bands."""

import math
from functools import cached_property

import numpy as np
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.compiled import compiled
from signal_server.features.filterbank import framed_power, speech_level
from signal_server.features.smoothing import moving_average
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Band, Span

STEP_MS = 2.5
BANDS = 64
NYQUIST_HZ = SAMPLE_RATE_HZ / 2
BAND_WIDTH_HZ = NYQUIST_HZ / BANDS
BAND_CENTRES_HZ = (np.arange(BANDS) + 0.5) * BAND_WIDTH_HZ
FLOOR_POWER = 1e-8  # 80 dB under the speech level

_STEP_SAMPLES = 40
_WINDOW_SAMPLES = 80
_WINDOW = torch.hamming_window(_WINDOW_SAMPLES, periodic=False)
_CLIFF_WINDOW = torch.blackman_window(512, periodic=False)  # the wide-band window leaks too much to show a cliff
_RUMBLE_SAMPLES = 241  # taking away a 15 ms mean removes drift and most mains hum
_LEVEL_STEPS = 8
_LEAST_SHARE_OF_BAND = 0.4
_MISSING_BAND_DB = 55.0
_TELEPHONE_HZ = (300.0, 3750.0)
_HARMLESS_NOISE_DB = -35.0  # a closure or a pause in noise under this still reads as silent
_CLEARANCE_DB = 5.0  # noise by itself often swells this far over its median


class UnmeasurableError(Exception):
    """The span lies outside the stretch, or the band is missing or under noise. The answer is left empty."""


def decibels(power: Floats) -> Floats:
    levels: Floats = np.log10(power + FLOOR_POWER)
    levels *= 10
    return levels


@compiled("UniTuple(f8[:, ::1], 2)(f4[:, ::1], f8)", is_brief=True)
def _in_bands(bins: Floats, level: float) -> tuple[Floats, Floats]:
    """Steps by bands, and the sums of the bands below each edge, as edges by steps."""
    power = np.empty((len(bins), BANDS))
    sums = np.zeros((BANDS + 1, len(bins)))
    for step in range(len(bins)):
        total = 0.0
        for band in range(BANDS):
            power[step, band] = (bins[step, band] + bins[step, band + 1]) / level
            total += power[step, band]
            sums[band + 1, step] = total
    return power, sums


class Spectrogram:
    """`power` is steps by bands, and 1 at the speech level. Step `n` is centred on `n` times 2.5 ms."""

    def __init__(self, samples: Floats, *, quietness: float = 1.0) -> None:
        self.quietness = quietness
        self.samples = (samples - moving_average(samples, _RUMBLE_SAMPLES)).astype(np.float32)
        bins = framed_power(self.samples, _WINDOW, _STEP_SAMPLES, 2 * BANDS, margins=(_WINDOW_SAMPLES // 2,) * 2)
        total = moving_average(2 * bins.sum(axis=1) - bins[:, 0] - bins[:, -1], _LEVEL_STEPS)
        self.power, self._sums_over_bands = _in_bands(bins, quietness * speech_level(total[:: _LEVEL_STEPS // 2]))
        self._pause: slice | None = None
        self._over_noise_db: dict[tuple[float, float], Floats | None] = {}

    def steps(self, span: Span) -> slice:
        """The steps of a span: at least one, and cut to the stretch."""
        start_ms, end_ms = span.start_ms, span.end_ms
        if not -1e9 < start_ms <= end_ms < 1e9:
            raise InputError(f"{start_ms} to {end_ms} ms is not a span of time")
        first = max(0, round(start_ms / STEP_MS))
        last = min(len(self.power) - 1, round(end_ms / STEP_MS))
        if first > last:
            raise UnmeasurableError
        return slice(first, last + 1)

    def bands(self, band: Band) -> slice:
        """The bands of a frequency range: at least one, and cut to what the recording has."""
        if not 0 <= band.low_hz < band.high_hz <= NYQUIST_HZ:
            raise InputError(f"{band.low_hz} to {band.high_hz} Hz is not a band within 0 to {NYQUIST_HZ:.0f} Hz")
        low_hz = max(band.low_hz, self.usable_hz[0])
        high_hz = min(band.high_hz, self.usable_hz[1])
        if high_hz - low_hz < _LEAST_SHARE_OF_BAND * (band.high_hz - band.low_hz):
            raise UnmeasurableError
        first = min(BANDS - 1, round(band.low_hz / BAND_WIDTH_HZ))
        return slice(first, max(first + 1, round(high_hz / BAND_WIDTH_HZ)))

    def band_power(self, band: Band) -> Floats:
        bands = self.bands(band)
        return np.asarray(self._sums_over_bands[bands.stop] - self._sums_over_bands[bands.start])

    def take_as_background(self, pause: Span) -> None:
        """Take what sounds in this span for the noise of the whole stretch. Until then no band counts as covered."""
        self._pause = self.steps(pause)
        self._over_noise_db.clear()

    def check_not_covered(self, band: Band, span: Span) -> None:
        """Refuse a band that never rises out of a loud noise during the span: one would measure only the noise."""
        if self._pause is None:
            return
        key = (band.low_hz, band.high_hz)
        if key not in self._over_noise_db:
            self._over_noise_db[key] = self._levels_over_loud_noise(band, self._pause)
        over_noise_db = self._over_noise_db[key]
        if over_noise_db is not None and over_noise_db[self.steps(span)].max() < _CLEARANCE_DB:
            raise UnmeasurableError

    def _levels_over_loud_noise(self, band: Band, pause: slice) -> Floats | None:
        power = self.band_power(band)
        median_power = np.sort(power[pause])[(pause.stop - pause.start) // 2]  # which a click or a breath leaves alone
        noise_db = 10 * math.log10(median_power + FLOOR_POWER)
        if noise_db < _HARMLESS_NOISE_DB:
            return None
        return decibels(moving_average(power, _LEVEL_STEPS)) - noise_db

    @cached_property
    def usable_hz(self) -> tuple[float, float]:
        """A telephone line leaves a cliff near 4 kHz, and often takes the voice bar too."""
        size = len(_CLIFF_WINDOW)
        samples = self.samples if len(self.samples) >= size else np.resize(self.samples, size)
        spectrum = framed_power(samples, _CLIFF_WINDOW, size, size).mean(axis=0) + 1e-30
        levels_db = 10 * np.log10(spectrum[1:].reshape(BANDS, -1).mean(axis=1))
        telephone_db = levels_db[8:26].mean()
        above_db = levels_db[34:60].max()
        is_narrow = above_db < telephone_db - 25 and above_db < levels_db.max() - _MISSING_BAND_DB
        if not is_narrow:
            return 0.0, NYQUIST_HZ
        lacks_voice_bar = 10 * np.log10(spectrum[3:7].mean()) < levels_db[2:6].max() - 15  # 90 to 190 Hz
        return _TELEPHONE_HZ if lacks_voice_bar else (0.0, _TELEPHONE_HZ[1])
