"""Piecewise linear regression by dynamic programming (section 3.3)."""

from itertools import pairwise

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled


@compiled("f8[:, ::1](f8[:, ::1], b1)")
def distortions(vectors: Floats, is_sloped: bool) -> Floats:
    """For each first and end frame, the squared error of the best straight lines, or of level ones."""
    frames, order = vectors.shape
    table = np.full((frames + 1, frames + 1), np.inf)
    for first in range(frames):
        sums = np.zeros(order)
        moments = np.zeros(order)
        squares = 0.0
        for count in range(1, frames - first + 1):
            explained = 0.0
            spread = count * (count * count - 1) / 12
            for column in range(order):
                value = vectors[first + count - 1, column]
                sums[column] += value
                moments[column] += value * (count - 1)
                squares += value * value
                explained += sums[column] ** 2 / count
                if is_sloped and count > 1:
                    explained += (moments[column] - sums[column] * (count - 1) / 2) ** 2 / spread
            table[first, first + count] = max(0.0, squares - explained)
    return table


def best_division(table: Floats, *, price: float, shortest: int = 2) -> list[int]:
    """Edges from 0 to the length. One more segment is added for as long as it takes away more than its `price`."""
    frames = len(table) - 1
    lengths = np.arange(frames + 1) - np.arange(frames + 1)[:, None]
    table = np.where(lengths >= shortest, table, np.inf)
    best = table[0]
    choices = list[Integers]()
    while True:
        options = best[:, None] + table
        longer = options.min(axis=0)
        is_worth_its_price = longer[-1] + price < best[-1]
        if not is_worth_its_price:
            break
        best = longer
        choices.append(options.argmin(axis=0))
    edges = [frames]
    for choice in reversed(choices):
        edges.append(int(choice[edges[-1]]))
    return [0, *reversed(edges)]


def regression_vectors(vectors: Floats, edges: list[int]) -> Floats:
    """For each segment: its means, and how far its lines rise from the middle to the end."""

    def lines(segment: Floats) -> Floats:
        times = np.linspace(-1, 1, len(segment))
        return np.concatenate([segment.mean(axis=0), times @ segment / (times @ times) * (len(segment) > 1)])

    return np.array([lines(vectors[first:end]) for first, end in pairwise(edges)], dtype=np.float32)
