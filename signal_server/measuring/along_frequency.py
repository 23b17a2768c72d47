"""Measurements along frequency: spectral peaks, the fricative cut-off (Komori 2.8, d and e) and spectral distance."""

import numpy as np

from signal_server.frames.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.frames.smoothing import moving_average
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
        if query.linear_prediction:
            frequencies_hz, levels_db = _ENVELOPE_HZ, self._envelope(query.span)
        else:
            frequencies_hz, levels_db = BAND_CENTRES_HZ, self._spectrum(query.span, query.smoothing_hz)
        summits = ((levels_db[1:-1] > levels_db[:-2]) & (levels_db[1:-1] >= levels_db[2:])).nonzero()[0] + 1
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
        order = slice(None, None, 1 if query.upward else -1)
        levels_db = self._spectrum(query.span, query.smoothing_hz)[bands][order]
        peak = int(levels_db.argmax())
        weaker = (levels_db[peak:] < levels_db[peak] - finite_threshold(query.threshold_db)).nonzero()[0]
        answer.value = BAND_CENTRES_HZ[bands][order][peak + weaker[0] if len(weaker) else -1]

    def spectral_distance(self, query: SpectralDistanceQuery, answer: Answer) -> None:
        bands = self._spectrogram.bands(query.band)
        answer.value = (self._spectrum(query.span, 0) - self._spectrum(query.other_span, 0))[bands].std()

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
