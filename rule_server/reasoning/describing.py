"""Puts a measurement that a rule asked for into the public record: what, in which band, and when."""

from rule_server.reasoning.queries import Words, parse_contour, set_span
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Measurement
from sonayomi_wire.v1.signal_pb2 import Contour

_CONTOURS = {
    Contour.POWER: ("power", "dB"),
    Contour.POWER_RATIO: ("power", "dB"),
    Contour.POWER_ABOVE_NOISE: ("power above the noise", "dB"),
    Contour.DIP: ("depth of the dip", "dB"),
    Contour.SPECTRAL_CHANGE: ("spectral change", "dB"),
    Contour.CENTRE_OF_GRAVITY: ("centre of gravity", "Hz"),
    Contour.PERIODICITY: ("periodicity", ""),
}
_STATISTICS = {"mean": "mean", "minimum": "lowest", "maximum": "highest"}
_SHAPES = {"rise": "rise in", "fall": "fall in", "summit": "peak of"}


def describe(
    measurement: Measurement,
    words: Words,
    *,
    value: float,
    time_ms: float | None,
    end_ms: float | None,
    offset_ms: float,
) -> None:
    def when(span: Span, start_ms: float, stop_ms: float) -> None:
        set_span(span, max(0.0, start_ms + offset_ms), max(0.0, stop_ms + offset_ms))

    def on_contour(template: str, contour_words: str) -> None:
        contour = parse_contour(contour_words)
        quantity, measurement.unit = _CONTOURS[contour.kind]
        measurement.quantity = template.format(quantity)
        measurement.band.CopyFrom(contour.band)
        if contour.HasField("other_band"):
            measurement.against_band.CopyFrom(contour.other_band)

    def in_band(quantity: str, unit: str, low_hz: float, high_hz: float) -> None:
        measurement.quantity, measurement.unit = quantity, unit
        measurement.band.low_hz, measurement.band.high_hz = low_hz, high_hz

    measurement.value = value
    if time_ms is not None and end_ms is None:
        measurement.time_ms = time_ms + offset_ms
    match words:
        case ["level", statistic, contour, start, stop, *against]:
            on_contour(_STATISTICS[statistic] + " {}", contour)
            if against:
                when(measurement.against_span, *against[3:])
        case ["peaks", shape, contour, start, stop, *_]:
            on_contour(_SHAPES[shape] + " {}", contour)
        case ["crossing", slope, contour, one, other, *_]:
            on_contour(slope + " in {} across the threshold", contour)
            start, stop = sorted((one, other))
        case ["regions", _, _, _, contour, *_]:
            on_contour("mean {}", contour)
            start, stop = time_ms, end_ms
        case ["spectral-peak", _, number, low_hz, high_hz, start, stop, *_]:
            in_band(f"formant {number}" if number else "strongest peak", "Hz", low_hz, high_hz)
        case ["cutoff", direction, low_hz, high_hz, start, stop, *_]:
            in_band("upper cut-off" if direction == "up" else "cut-off", "Hz", low_hz, high_hz)
        case ["spectral-distance", low_hz, high_hz, start, stop, other_start, other_stop]:
            in_band("difference in spectral shape", "dB", low_hz, high_hz)
            when(measurement.against_span, other_start, other_stop)
        case ["stated", quantity, unit, _, start, stop, *_]:
            measurement.quantity, measurement.unit = quantity, unit
    when(measurement.span, start, stop)
