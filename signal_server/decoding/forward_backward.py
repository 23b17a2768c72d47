"""The forward-backward pass through the free phone loop."""

import numpy as np

from signal_server.features.arrays import Floats
from signal_server.features.compiled import compiled

_SCORE_RANGE = 30.0


def likelihoods_of(scores: Floats) -> Floats:
    """Leave the log domain. No state becomes impossible, so some path always survives."""
    relative = scores - scores.max(axis=-1, keepdims=True)
    return np.ascontiguousarray(np.exp(np.maximum(relative, -_SCORE_RANGE)), dtype=np.float64)


def normalised(values: Floats) -> Floats:
    return np.asarray(values / (values.sum(axis=-1, keepdims=True) + 1e-300))


@compiled("f8[:, ::1](f8[:, ::1], f8[:, ::1])", in_any_order=True)
def free_occupancy(likelihoods: Floats, bigram: Floats) -> Floats:
    """Each state's probability at each frame, over all paths.

    Only a rear state leads to another unit, which spares three quarters of the sums.
    """
    (frames, states) = likelihoods.shape
    units = len(bigram)
    forward = likelihoods.copy()
    entered = np.empty(units)
    for frame in range(1, frames):
        before = forward[frame - 1]
        now = forward[frame]
        before *= 1 / before.sum()
        entered[:] = 0.0
        for unit in range(units):
            leaving = before[2 * unit]
            row = bigram[unit]
            for other in range(units):
                entered[other] += leaving * row[other]
        now[0] *= entered[0]
        for unit in range(1, units):
            now[2 * unit - 1] *= before[2 * unit - 1] + entered[unit]
            now[2 * unit] *= before[2 * unit] + before[2 * unit - 1]

    backward = np.ones(states)
    ahead = np.empty(states)
    for frame in range(frames - 1, -1, -1):
        now = forward[frame]
        now *= backward
        now *= 1 / (now.sum() + 1e-300)
        np.multiply(backward, likelihoods[frame], ahead)
        ahead *= 1 / ahead.sum()
        for unit in range(units):
            entered[unit] = ahead[max(0, 2 * unit - 1)]
        for unit in range(units):
            onward = 0.0
            row = bigram[unit]
            for other in range(units):
                onward += row[other] * entered[other]
            backward[2 * unit] = onward + (ahead[2 * unit] if unit else 0.0)
            if unit:
                backward[2 * unit - 1] = ahead[2 * unit - 1] + ahead[2 * unit]
    return forward
