"""Array aliases and the one sample rate that all analysis uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

SAMPLE_RATE_HZ = 16_000
_FALSE = np.zeros(1, dtype=bool)


def true_runs(flags: Flags) -> list[tuple[int, int]]:
    """The first index and the end of each run of true values."""
    padded = np.concatenate((_FALSE, flags, _FALSE))
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
