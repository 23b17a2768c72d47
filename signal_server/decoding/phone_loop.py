"""The free phoneme loop: which sub-phoneme state may follow which, and at what cost."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from signal_server.acoustic.states import front_state, rear_state, state_count
from signal_server.features.arrays import Floats

IMPOSSIBLE = -1e9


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
    fronts = [front_state(unit) for unit in units]
    rears = [rear_state(unit) for unit in units]
    scores = np.full((state_count(len(bigram)),) * 2, IMPOSSIBLE)
    scores[np.ix_(rears, fronts)] = bigram
    scores[fronts, rears] = 0.0
    np.fill_diagonal(scores, 0.0)
    return scores


def step_probabilities(bigram: Floats) -> Floats:
    """From a model's log bigram. Staying in the pause is free, as staying in any state is."""
    probabilities = np.exp(bigram.astype(np.float64))
    probabilities[0, 0] = 1.0
    return probabilities
