"""The free phoneme loop: which sub-phoneme state may follow which, and at what cost."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from signal_server.frames.arrays import Floats, Integers
from signal_server.frames.compiled import compiled
from signal_server.networks.states import front_state, rear_state, state_count

IMPOSSIBLE = -1e9
_SCORE_RANGE = 30.0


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
    relative = scores - scores.max(axis=-1, keepdims=True)
    return np.ascontiguousarray(np.exp(np.maximum(relative, -_SCORE_RANGE)), dtype=np.float64)


def normalised(values: Floats) -> Floats:
    return np.asarray(values / (values.sum(axis=-1, keepdims=True) + 1e-300))


@compiled("f8[:, ::1](f8[:, ::1], f8[:, ::1])", in_any_order=True)
def free_occupancy(likelihoods: Floats, bigram: Floats) -> Floats:
    """Each state's probability at each frame, over all paths.

    Only a rear state leads to another unit, which spares three quarters of the sums.
    """
    (frames, states), units = likelihoods.shape, len(bigram)
    forward, entered = likelihoods.copy(), np.empty(units)
    for frame in range(1, frames):
        before, now = forward[frame - 1], forward[frame]
        before *= 1 / before.sum()
        entered[:] = 0.0
        for unit in range(units):
            leaving, row = before[2 * unit], bigram[unit]
            for other in range(units):
                entered[other] += leaving * row[other]
        now[0] *= entered[0]
        for unit in range(1, units):
            now[2 * unit - 1] *= before[2 * unit - 1] + entered[unit]
            now[2 * unit] *= before[2 * unit] + before[2 * unit - 1]

    backward, ahead = np.ones(states), np.empty(states)
    for frame in range(frames - 1, -1, -1):
        now = forward[frame]
        now *= backward
        now *= 1 / (now.sum() + 1e-300)
        np.multiply(backward, likelihoods[frame], ahead)
        ahead *= 1 / ahead.sum()
        for unit in range(units):
            entered[unit] = ahead[max(0, 2 * unit - 1)]
        for unit in range(units):
            onward, row = 0.0, bigram[unit]
            for other in range(units):
                onward += row[other] * entered[other]
            backward[2 * unit] = onward + (ahead[2 * unit] if unit else 0.0)
            if unit:
                backward[2 * unit - 1] = ahead[2 * unit - 1] + ahead[2 * unit]
    return forward


def step_probabilities(bigram: Floats) -> Floats:
    """From a model's log bigram. Staying in the pause is free, as staying in any state is."""
    probabilities = np.exp(bigram.astype(np.float64))
    probabilities[0, 0] = 1.0
    return probabilities


@compiled("Tuple((f8[:, ::1], i8[:, ::1]))(f4[:, :], f8[:, ::1], f8[:], i8[:], i8[:])")
def viterbi(
    scores: Floats, transitions: Floats, first: Floats, exits: Integers, entries: Integers
) -> tuple[Floats, Integers]:
    """Return each state's best score up to and with each frame, and the state before it on that path.

    Any of the `exits` may lead to any of the `entries`. Every other step stays, or goes to a state beside its own.
    """
    best, previous = np.empty(scores.shape), np.zeros(scores.shape, dtype=np.int64)
    between_units, states = transitions[exits][:, entries].copy(), scores.shape[1]
    entering, exits_taken = np.empty(len(entries)), np.zeros(len(entries), dtype=np.int64)
    for frame in range(len(scores)):
        before, reached, origins = best[frame - 1], best[frame], previous[frame]
        if frame:
            entering[:] = reached[:] = -np.inf
            for unit in range(len(exits)):
                origin, score, row = exits[unit], before[exits[unit]], between_units[unit]
                for other in range(len(entering)):
                    is_better = score + row[other] > entering[other]
                    entering[other] = score + row[other] if is_better else entering[other]
                    exits_taken[other] = origin if is_better else exits_taken[other]
            for unit in range(len(entries)):
                reached[entries[unit]], origins[entries[unit]] = entering[unit], exits_taken[unit]
            for state in range(states):
                for origin in range(max(0, state - 1), min(states, state + 2)):
                    score = before[origin] + transitions[origin, state]
                    if score > reached[state]:
                        reached[state], origins[state] = score, origin
        for state in range(states):
            reached[state] = (reached[state] if frame else first[state]) + scores[frame, state]
    return best, previous
