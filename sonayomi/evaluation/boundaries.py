"""Boundary errors: how far the starts and ends of an answer's segments lie from a reference's."""

from collections.abc import Iterator, Sequence

from rule_server.for_clients import PAUSE, Language
from sonayomi.annotations.labels import Segment
from sonayomi.evaluation.paper_criteria import errors_in_ms, percent
from sonayomi.evaluation.phone_errors import align, scored_symbol


def boundary_row(errors_ms: Sequence[float]) -> dict[str, float | None]:
    within = {f"within_{ms}ms": percent(sum(e <= ms for e in errors_ms), len(errors_ms)) for ms in (10, 20, 50)}
    mean_ms = round(sum(errors_ms) / len(errors_ms), 1) if errors_ms else None
    return {"count": len(errors_ms), "mean_ms": mean_ms, **within}


def matches(wanted: Sequence[Segment], given: Sequence[Segment]) -> Iterator[tuple[int, tuple[float, float]]]:
    """For each segment of the reference that has its like in the answer: its index, and its two errors."""
    for one, other in align([each.phoneme for each in wanted], [each.phoneme for each in given]):
        if one is not None and other is not None and wanted[one].phoneme == given[other].phoneme:
            yield one, errors_in_ms(wanted[one], given[other])


def spoken(segments: Sequence[Segment], language: Language) -> list[Segment]:
    """As they are scored: without pauses, and with a long vowel as two halves."""
    found = []
    for label, start, end in segments:
        symbol = scored_symbol(label, language)
        if short := language.short.get(symbol):
            middle = (start + end) / 2
            found += [Segment(short, start, middle), Segment(short, middle, end)]
        elif symbol != PAUSE:
            found.append(Segment(symbol, start, end))
    return found


def errors_by_name_ms(labels: Sequence[Segment], answer: Sequence[Segment], language: Language) -> Iterator[float]:
    """Where a language writes length by doubling, nothing marks the boundary between two equal phonemes."""
    wanted = spoken(labels, language)
    names = ["", *(segment.phoneme for segment in wanted), ""]
    for index, errors_ms in matches(wanted, spoken(answer, language)):
        before, own, after = names[index : index + 3]
        for neighbour, error_ms in zip((before, after), errors_ms, strict=True):
            if neighbour != own or not language.long:
                yield error_ms


def pairs_by_position(
    labels: Sequence[Segment], answer: Sequence[Segment], language: Language
) -> list[tuple[Segment, Segment]] | None:
    """For an alignment of the reference's own phones, however they are spelled. None if the counts differ."""
    wanted = spoken(labels, language)
    given = spoken(answer, language)
    return list(zip(wanted, given, strict=True)) if len(wanted) == len(given) else None
