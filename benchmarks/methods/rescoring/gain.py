"""What rescoring mends and spoils, with 95% confidence intervals."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import binomtest

from benchmarks.common.intervals import interval
from signal_server.features.arrays import Floats
from signal_server.papers.rescoring.rescorer import segment_scores
from signal_server.training.tables.rescoring_tables import Solutions


def rate(count: int, total: int) -> str:
    low, high = binomtest(count, total).proportion_ci(method="wilson")
    return f"{100 * count / total:.1f} ({100 * low:.1f}-{100 * high:.1f})"


def with_the_answer(lists: Sequence[Solutions]) -> list[Solutions]:
    """Only these can be learned from."""
    return [each for each in lists if each.is_correct.any()]


def is_wrong(solutions: Solutions) -> bool:
    return not solutions.is_correct[:1].any()


def is_wrong_rescored(solutions: Solutions, ratios: Floats, weights: Floats) -> bool:
    if not solutions.is_correct.any():
        return True
    gains = [weights @ segment_scores(segments, ratios).sum(axis=1) for segments in solutions.segments]
    return not solutions.is_correct[np.argmax(solutions.totals + gains)]


def fewer_errors(before: Sequence[int], after: Sequence[int]) -> str:
    """The share of errors that went, from each file's or each speaker's errors. The interval draws those again."""

    def percent(changes: list[tuple[int, int]]) -> float:
        wrong, mended = np.sum(changes, axis=0)
        return float(100 * mended / max(1, wrong))

    changes = [(one, one - other) for one, other in zip(before, after, strict=True)]
    low, high = interval(changes, percent)
    return f"{round(percent(changes))}% ({round(low)} to {round(high)})"
