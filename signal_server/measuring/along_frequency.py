"""Measurements along frequency: spectral peaks, the fricative cut-off (Komori 2.8, d and e) and spectral distance."""

import numpy as np

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.smoothing import moving_average
from signal_server.measuring.along_time import finite_threshold
from signal_server.measuring.spectrogram import (
    BAND_CENTRES_HZ,
    BAND_WIDTH_HZ,
    NYQUIST_HZ,
    STEP_MS,
    Spectrogram,
    decibels,
)
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Answer, CutoffQuery, SpectralDistanceQuery, SpectralPeaksQuery

_PITCH_PERIOD_STEPS = 6  # 15 ms holds a whole period of a low voice
_SHAPE_FLOOR = 1e-6  # the valleys between formants are noise below this
_PREDICTION_ORDER = 12
_PREDICTION_HZ = 5000.0
_PREDICTION_FFT = 1024
_PREDICTION_SHORTEST_SAMPLES = 400
_ENVELOPE_HZ = np.linspace(0, _PREDICTION_HZ, 257)
_LAG_MATRIX = np.abs(np.subtract.outer(np.arange(_PREDICTION_ORDER), np.arange(_PREDICTION_ORDER)))


class FrequencyMeasurements:
    def __init__(self, spectrogram: Spectrogram) -> None:
        self._spectrogram = spectrogram
        self._envelopes: dict[tuple[int, int], Floats] = {}

    def spectral_peaks(self, query: SpectralPeaksQuery, answer: Answer) -> None:
        self._spectrogram.bands(query.band)
        self._spectrogram.check_not_covered(query.band, query.span)
        if query.linear_prediction:
            frequencies_hz = _ENVELOPE_HZ
            levels_db = self._envelope(query.span)
        else:
            frequencies_hz = BAND_CENTRES_HZ
            levels_db = self._spectrum(query.span, query.smoothing_hz)
        inner_db = levels_db[1:-1]
        is_summit = (inner_db > levels_db[:-2]) & (inner_db >= levels_db[2:])
        summits = is_summit.nonzero()[0] + 1
        low_hz, high_hz = query.band.low_hz, query.band.high_hz
        peaks = zip(frequencies_hz[summits].tolist(), levels_db[summits].tolist(), strict=True)
        inside = [(frequency_hz, level_db) for frequency_hz, level_db in peaks if low_hz <= frequency_hz <= high_hz]
        strongest_db = max((level_db for _, level_db in inside), default=0.0)
        answer.frequencies.SetInParent()
        for frequency_hz, level_db in inside:
            if level_db >= strongest_db - finite_threshold(query.threshold_db):
                answer.frequencies.peaks.add(frequency_hz=frequency_hz, level_db=level_db - strongest_db)

    def cutoff(self, query: CutoffQuery, answer: Answer) -> None:
        bands = self._spectrogram.bands(query.band)
        self._spectrogram.check_not_covered(query.band, query.span)
        order = slice(None, None, 1 if query.upward else -1)
        levels_db = self._spectrum(query.span, query.smoothing_hz)[bands][order]
        peak = int(levels_db.argmax())
        weaker = (levels_db[peak:] < levels_db[peak] - finite_threshold(query.threshold_db)).nonzero()[0]
        answer.value = BAND_CENTRES_HZ[bands][order][peak + weaker[0] if len(weaker) else -1]

    def spectral_distance(self, query: SpectralDistanceQuery, answer: Answer) -> None:
        bands = self._spectrogram.bands(query.band)
        for span in (query.span, query.other_span):
            self._spectrogram.check_not_covered(query.band, span)
        if query.find_midpoint:
            self._midpoint(query, bands, answer)
        else:
            answer.value = (self._spectrum(query.span, 0) - self._spectrum(query.other_span, 0))[bands].std()

    def _midpoint(self, query: SpectralDistanceQuery, bands: slice, answer: Answer) -> None:
        """Follow all formants at once, as a move from one spectral shape to another: there is no track to lose."""
        first = self._spectrogram.steps(query.span)
        other = self._spectrogram.steps(query.other_span)
        answer.events.SetInParent()
        if other.start <= first.stop:
            return
        power = moving_average(self._spectrogram.power[first.start : other.stop, bands], _PITCH_PERIOD_STEPS)
        shapes_db = decibels(power + _SHAPE_FLOOR)
        shapes_db -= shapes_db.mean(axis=1, keepdims=True)
        leaving = first.stop - first.start
        arriving = other.start - first.start
        origin_db = shapes_db[:leaving].mean(axis=0)
        movement_db = shapes_db[arriving:].mean(axis=0) - origin_db
        if not movement_db.any():
            return
        progress = (shapes_db[leaving:arriving] - origin_db) @ movement_db / (movement_db @ movement_db)
        # Counting steps gives one time even where the shape wavers across the halfway mark.
        step = first.stop + int((progress < 0.5).sum())
        answer.events.events.add(time_ms=step * STEP_MS, value=movement_db.std())

    def _spectrum(self, span: Span, smoothing_hz: float) -> Floats:
        if not 0 <= smoothing_hz <= NYQUIST_HZ:
            raise InputError(f"a smoothing of {smoothing_hz} Hz is outside 0 to {NYQUIST_HZ:.0f} Hz")
        power = self._spectrogram.power[self._spectrogram.steps(span)].mean(axis=0)
        return decibels(moving_average(power, round(smoothing_hz / BAND_WIDTH_HZ)))

    def _envelope(self, span: Span) -> Floats:
        """Selective linear prediction over 0 to 5 kHz (Makhoul, "Linear prediction: a tutorial review")."""
        steps = self._spectrogram.steps(span)
        key = (steps.start, steps.stop)
        if key not in self._envelopes:
            samples_per_step = STEP_MS * SAMPLE_RATE_HZ / 1000
            size = int(min(max((steps.stop - steps.start) * samples_per_step, _PREDICTION_SHORTEST_SAMPLES), 1024))
            first = max(0, int((steps.start + steps.stop - 1) * samples_per_step - size) // 2)
            emphasised = np.diff(self._spectrogram.samples[first : first + size + 1]).astype(np.float64)
            power = np.abs(np.fft.rfft(emphasised * np.hanning(len(emphasised)), _PREDICTION_FFT)) ** 2
            lags = np.fft.irfft(power[: round(_PREDICTION_FFT * _PREDICTION_HZ / SAMPLE_RATE_HZ) + 1])
            lags[0] = lags[0] * 1.0001 + 1e-30  # keeps the equations solvable in silence
            weights = np.linalg.solve(lags[_LAG_MATRIX], lags[1 : _PREDICTION_ORDER + 1])
            inverse = np.fft.rfft(np.concatenate([[1.0], -weights]), 2 * (len(_ENVELOPE_HZ) - 1))
            self._envelopes[key] = -20 * np.log10(np.abs(inverse) + 1e-9)
        return self._envelopes[key]
