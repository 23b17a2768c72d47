"""Translates what a rule asks, in the words of engine/3-measuring.clp, into the signal service's messages."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from rule_server.languages.language import Language
from sonayomi_wire.v1.audio_pb2 import Band, Span
from sonayomi_wire.v1.signal_pb2 import Contour, IdentifyQuery, Level, PeaksQuery, Query

Words = Sequence[Any]

_HIGHEST_HZ = 8000
_STATISTICS = {name.lower(): value for name, value in Level.Statistic.items()}
_SHAPES = {name.lower(): value for name, value in PeaksQuery.Shape.items()}


@lru_cache(maxsize=4096)
def parse_contour(words: str) -> Contour:
    kind, *numbers = words.split()
    low_hz, high_hz, smoothing_ms, other_low_hz, other_high_hz, width_ms = [*map(float, numbers), 0, 0, 0][:6]
    contour = Contour(kind=Contour.Kind.Value(kind.upper()), smoothing_ms=smoothing_ms, width_ms=width_ms)
    _set_band(contour.band, low_hz, high_hz)
    if other_high_hz:
        _set_band(contour.other_band, other_low_hz, other_high_hz)
    return contour


def _set_band(band: Band, low_hz: float, high_hz: float) -> None:
    if not 0 <= low_hz < high_hz <= _HIGHEST_HZ:
        raise ValueError(f"{low_hz:g} to {high_hz:g} Hz is not a band within 0 to {_HIGHEST_HZ} Hz")
    band.low_hz, band.high_hz = low_hz, high_hz


def set_span(span: Span, start_ms: float, end_ms: float) -> None:
    """Margins taken off a very short segment can cross. The span then shrinks to its middle."""
    if start_ms > end_ms:
        start_ms = end_ms = (start_ms + end_ms) / 2
    span.start_ms, span.end_ms = start_ms, end_ms


def _set_level(level: Level, words: Words) -> None:
    _, statistic, contour, start_ms, end_ms = words
    level.statistic = _STATISTICS[statistic]
    level.contour.CopyFrom(parse_contour(contour))
    set_span(level.span, start_ms, end_ms)


def fill_query(query: Query, words: Words, language: Language) -> None:
    match words:
        case ["level", _, _, _, _, *against]:
            _set_level(query.level.level, words[:5])
            if against:
                _set_level(query.level.against, against)
        case ["peaks", shape, contour, start_ms, end_ms, step_ms, threshold, limit, *exponent]:
            peaks = query.peaks
            peaks.exponent = exponent[0] if exponent else 0.0
            peaks.shape, peaks.step_ms, peaks.threshold, peaks.limit = _SHAPES[shape], step_ms, threshold, limit
            peaks.contour.CopyFrom(parse_contour(contour))
            set_span(peaks.span, start_ms, end_ms)
        case ["crossing", slope, contour, from_ms, to_ms, threshold, *against]:
            crossing = query.crossing
            crossing.falling, crossing.backward, crossing.threshold = slope == "fall", to_ms < from_ms, threshold
            crossing.contour.CopyFrom(parse_contour(contour))
            set_span(crossing.span, min(from_ms, to_ms), max(from_ms, to_ms))
            if against:
                _set_level(crossing.against, against)
        case ["regions", shortest_ms, longest_ms, *conditions]:
            query.regions.shortest_ms, query.regions.longest_ms = shortest_ms, longest_ms
            for side, contour, threshold in _triples(conditions):
                query.regions.conditions.add(contour=parse_contour(contour), threshold=threshold, below=side == "under")
        case ["spectral-peak", method, _, low_hz, high_hz, start_ms, end_ms, smoothing_hz, threshold_db]:
            spectral = query.spectral_peaks
            spectral.linear_prediction = method == "formant"
            spectral.smoothing_hz, spectral.threshold_db = smoothing_hz, threshold_db
            _set_band(spectral.band, low_hz, high_hz)
            set_span(spectral.span, start_ms, end_ms)
        case ["cutoff", direction, low_hz, high_hz, start_ms, end_ms, smoothing_hz, threshold_db]:
            cutoff = query.cutoff
            cutoff.upward, cutoff.smoothing_hz, cutoff.threshold_db = direction == "up", smoothing_hz, threshold_db
            _set_band(cutoff.band, low_hz, high_hz)
            set_span(cutoff.span, start_ms, end_ms)
        case ["spectral-distance", low_hz, high_hz, start_ms, end_ms, other_start_ms, other_end_ms]:
            _set_band(query.spectral_distance.band, low_hz, high_hz)
            set_span(query.spectral_distance.span, start_ms, end_ms)
            set_span(query.spectral_distance.other_span, other_start_ms, other_end_ms)
        case ["identify", network, start_ms, end_ms, limit]:
            query.identify.network = IdentifyQuery.Network.Value(network.upper().replace("-", "_"))
            query.identify.limit = limit
            set_span(query.identify.span, start_ms, end_ms)
        case ["spot", beam, hinted_beam, *hints]:
            query.spot.SetInParent()
            query.spot.beam, query.spot.hinted_beam = beam, hinted_beam
            for phoneme_class, start_ms, end_ms in _triples(hints):
                set_span(query.spot.hints.add(phonemes=language.classes.get(phoneme_class, ())).span, start_ms, end_ms)
        case ["spot-vowels", threshold]:
            query.spot_vowels.SetInParent()
            query.spot_vowels.threshold = threshold
        case _:
            raise ValueError(f"({' '.join(map(str, words))}) is not a measurement")


def _triples(words: Words) -> list[tuple[Any, Any, Any]]:
    return list(zip(words[::3], words[1::3], words[2::3], strict=True))
