"""What to draw on the spectrogram for a measurement: the five signs of Komori's figure 7-1."""

from dataclasses import replace
from typing import Literal, NamedTuple

from sonayomi.reasons import Decision, Evidence, Explanation, Measurement, Role

# Okabe and Ito's colours, which people with any kind of colour blindness can tell apart.
COLOURS: dict[Role, str] = {
    "start": "#0072b2",
    "end": "#d55e00",
    "identity": "#009e73",
    "landmark": "#cc79a7",
    "context": "#e69f00",
    "proposal": "#56b4e9",
    "decision": "#555555",
    "measure": "#000000",
}
DOUBT_COLOUR = "#f5c04a"
DOUBTFUL_BOUNDARY_COLOUR = "#b45f00"
DOUBTFUL_CERTAINTY = 0.5  # below it, a label or a boundary is more likely wrong than right
_ORDER = ("start", "end", "landmark", "identity", "context", "proposal", "decision", "measure")


class Mark(NamedTuple):
    shape: Literal["band", "crossing", "peak", "formant", "cutoff"]
    span: tuple[float, float]
    band: tuple[float, float]
    time: float | None
    hertz: float | None


def mark_of(measurement: Measurement | None) -> Mark | None:
    """None for a value with no place on the spectrogram, such as a duration."""
    if measurement is None or measurement.band is None:
        return None
    place = measurement.span, measurement.band
    if measurement.time is not None:
        return Mark("crossing" if "threshold" in measurement.quantity else "peak", *place, measurement.time, None)
    if measurement.unit == "Hz" and measurement.against_span is None:
        return Mark("cutoff" if "cut-off" in measurement.quantity else "formant", *place, None, measurement.value)
    return Mark("band", *place, None, None)


def grounds_of(decision: Decision) -> list[Evidence]:
    """An end may have been decided as the next phoneme's start. Seen from here, its role is still the end."""
    grounds = dict.fromkeys((*decision.reductions, *decision.deciding, *decision.objections))
    return [each if decision.subject == "label" else replace(each, role=decision.subject) for each in grounds]


def counts_for_nothing(evidence: Evidence) -> bool:
    """Whether it has a factor, and that is shown as 0.00. A proposal or a landmark may have none."""
    has_factor = evidence.membership is not None or evidence.relation != "none"
    return has_factor and round(evidence.certainty_factor, 2) == 0


def in_reading_order(explanation: Explanation) -> list[Evidence]:
    """The reasons: what decided, then the boundaries, and within each role what counted most."""
    grounds = [evidence for decision in explanation.decisions for evidence in grounds_of(decision)]
    counting = [each for each in explanation.evidence if not counts_for_nothing(each)]
    others = sorted(counting, key=lambda each: (_ORDER.index(each.role), -abs(each.certainty_factor)))
    return list(dict.fromkeys([*grounds, *others]))
