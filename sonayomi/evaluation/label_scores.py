"""Scores any aligner's timed labels as `sonayomi evaluate` scores a reading."""

from collections.abc import Iterable, Sequence
from typing import Any

from rule_server.for_clients import Language
from sonayomi.annotations.labels import Segment
from sonayomi.evaluation.boundaries import boundary_row, errors_by_name_ms
from sonayomi.evaluation.paper_criteria import percent
from sonayomi.evaluation.phone_errors import edit_counts, folded_symbols


def score_labels(cases: Iterable[tuple[Sequence[Segment], Sequence[Segment]]], language: Language) -> dict[str, Any]:
    """Each case is a reference and an answer. The figures have the names and places that they have in a report."""
    phones = correct = errors = 0
    errors_ms: list[float] = []
    for reference, answer in cases:
        wanted = folded_symbols((each.phoneme for each in reference), language)
        given = folded_symbols((each.phoneme for each in answer), language)
        counts = edit_counts(wanted, given)
        phones += len(wanted)
        correct += counts.correct
        errors += counts.errors
        errors_ms += errors_by_name_ms(reference, answer, language)
    return {
        "phones": phones,
        "error_rate": percent(errors, phones),
        "correct": percent(correct, phones),
        "boundaries": {"all": boundary_row(errors_ms)},
    }
