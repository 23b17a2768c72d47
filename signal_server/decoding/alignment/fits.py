"""How well each unit of a path agrees with what the network hears in its frames."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signal_server.decoding.alignment.word_graph import Placed
from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled


class Fit(NamedTuple):
    frames: int
    probability: float  # the highest that the unit, or one like it, reaches
    rival: int  # the likeliest unit that is not like it
    mismatch: float  # by how much its frames score under the best state


@compiled("Tuple((f8[::1], i8[::1], f8[::1]))(i8[:, ::1], f8[:, ::1], f8[:, ::1], f4[:, :])", is_brief=True)
def _fits(spans: Integers, occupancy: Floats, alike: Floats, emissions: Floats) -> tuple[Floats, Integers, Floats]:
    probabilities = np.zeros(len(spans))
    rivals = np.zeros(len(spans), np.int64)
    mismatches = np.zeros(len(spans))
    for place in range(len(spans)):
        unit = spans[place, 0]
        others = np.zeros(len(alike))
        for frame in range(spans[place, 1], spans[place, 2]):
            own = 0.0
            for other in range(len(alike)):
                own += occupancy[frame, other] * alike[unit, other]
                others[other] += occupancy[frame, other] * (1 - alike[unit, other])
            probabilities[place] = max(probabilities[place], own)
            mismatches[place] -= max(emissions[frame, max(0, 2 * unit - 1)], emissions[frame, 2 * unit])
        rivals[place] = others.argmax()
    return probabilities, rivals, mismatches


def fits_of(placed: Sequence[Placed], occupancy: Floats, alike: Floats, emissions: Floats) -> dict[Placed, Fit]:
    """In the frames where the search put each. A tag and stray speech have no unit of the network's, and no fit."""
    known = [each for each in placed if 0 <= each.unit < len(alike)]
    rows = [(each.unit, *(each.searched or (each.start, each.end))) for each in known]
    spans = np.array(rows, dtype=np.int64).reshape(-1, 3)
    columns = (spans[:, 2] - spans[:, 1], *_fits(spans, occupancy, alike, emissions.astype(np.float32, copy=False)))
    return dict(zip(known, map(Fit, *(column.tolist() for column in columns)), strict=True))
