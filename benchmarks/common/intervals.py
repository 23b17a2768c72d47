"""95% confidence intervals, by drawing files again: the errors within one file are not independent."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

_DRAWS = 1000
_File = TypeVar("_File")


def interval(files: Sequence[_File], statistic: Callable[[list[_File]], float], *, draws: int = _DRAWS) -> np.ndarray:
    drawn = np.random.default_rng(0).integers(len(files), size=(draws, len(files)))
    statistics = []
    for row in drawn:
        resample = [files[number] for number in row]
        statistics.append(statistic(resample))
    return np.asarray(np.quantile(statistics, (0.025, 0.975)))


def total_with_interval(differences: ArrayLike) -> str:
    """The sum of each file's difference between two systems."""
    values = np.asarray(differences, dtype=float).tolist()
    low, high = interval(values, sum)
    return f"{sum(values):+.1f} ({low:+.1f} to {high:+.1f})" if any(values) else "0"
