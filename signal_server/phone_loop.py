"""The free phoneme loop: which sub-phoneme state may follow which, and at what cost."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from signal_server.arrays import Floats, Integers

PAUSE = "pau"
PAUSE_UNIT = 0
IMPOSSIBLE = -1e9
_SCORE_RANGE = 30.0


def state_count(units: int) -> int:
    """The pause is unit 0 and has one state. Every other unit has a front and a rear state."""
    return 2 * units - 1


def front_state(unit: int) -> int:
    return max(0, 2 * unit - 1)


def rear_state(unit: int) -> int:
    return 2 * unit


def units_of(states: Integers) -> Integers:
    return (states + 1) // 2


def summed_by_unit(by_state: Floats) -> Floats:
    """From frames by states to frames by units."""
    return np.asarray(np.add.reduceat(by_state, [PAUSE_UNIT, *range(1, by_state.shape[1], 2)], axis=1))


def estimate_bigram(sequences: Iterable[Sequence[int]], *, units: int) -> Floats:
    """Return log P(next unit | unit), smoothed so that unseen pairs are costly but possible."""
    counts = np.full((units, units), 0.02)
    for sequence in sequences:
        for unit, following in pairwise(sequence):
            counts[unit, following] += 1
    return np.asarray(np.log(counts / counts.sum(axis=1, keepdims=True)), dtype=np.float32)


def transition_scores(bigram: Floats) -> Floats:
    """Return the log score of each step from one state (row) to the next (column)."""
    units = range(len(bigram))
    fronts, rears = [front_state(unit) for unit in units], [rear_state(unit) for unit in units]
    scores = np.full((state_count(len(bigram)),) * 2, IMPOSSIBLE)
    scores[np.ix_(rears, fronts)] = bigram
    scores[fronts, rears] = 0.0
    np.fill_diagonal(scores, 0.0)
    return scores


def likelihoods_of(scores: Floats) -> Floats:
    """Leave the log domain. No state becomes impossible, so some path always survives."""
    relative = scores.astype(np.float64) - scores.max(axis=-1, keepdims=True)
    return np.asarray(np.exp(np.maximum(relative, -_SCORE_RANGE)))


def normalised(values: Floats) -> Floats:
    return np.asarray(values / (values.sum(axis=-1, keepdims=True) + 1e-300))


def loop_occupancy(likelihoods: Floats, transitions: Floats) -> Floats:
    """Return each state's probability at each frame over all paths. Frames come first, and states last."""
    forward, backward = np.empty_like(likelihoods), np.ones_like(likelihoods)
    forward[0] = normalised(likelihoods[0])
    for frame in range(1, len(likelihoods)):
        forward[frame] = normalised(forward[frame - 1] @ transitions * likelihoods[frame])
        backward[-frame - 1] = normalised((backward[-frame] * likelihoods[-frame]) @ transitions.T)
    return normalised(forward * backward)
