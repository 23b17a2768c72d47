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
    relative = scores.astype(np.float64) - scores.max(axis=-1, keepdims=True)
    return np.asarray(np.exp(np.maximum(relative, -_SCORE_RANGE)))


@compiled("void(f8[::1], f8[:, ::1], f8[::1])")
def _spread(values: Floats, transitions: Floats, spread: Floats) -> None:
    """Add a vector times a matrix to `spread`, scaled as if the vector summed to 1."""
    total = 1e-300
    for value in values:
        total += value
    for state in range(len(values)):
        share, row = values[state] / total, transitions[state]
        for other in range(len(row)):
            spread[other] += share * row[other]


@compiled("f8[:, ::1](f8[:, ::1], f8[:, ::1])")
def _arrivals(likelihoods: Floats, transitions: Floats) -> Floats:
    """How likely each state is at each frame from the frames before it alone, up to a factor."""
    arrivals, reached = np.zeros(likelihoods.shape), np.empty(likelihoods.shape[1])
    for frame in range(len(likelihoods)):
        if frame:
            _spread(reached, transitions, arrivals[frame])
        for state in range(len(reached)):
            arrivals[frame, state] += frame == 0
            reached[state] = arrivals[frame, state] * likelihoods[frame, state]
    return arrivals


def normalised(values: Floats) -> Floats:
    return np.asarray(values / (values.sum(axis=-1, keepdims=True) + 1e-300))


def loop_occupancy(likelihoods: Floats, transitions: Floats) -> Floats:
    """Return each state's probability at each frame over all paths, as frames by states."""
    forward = _arrivals(np.ascontiguousarray(likelihoods), transitions)
    backward = _arrivals(likelihoods[::-1].copy(), transitions.T.copy())[::-1]
    return normalised(forward * likelihoods * backward)


@compiled("Tuple((f8[:, ::1], i8[:, ::1]))(f4[:, :], f8[:, ::1], f8[:])")
def viterbi(scores: Floats, transitions: Floats, first: Floats) -> tuple[Floats, Integers]:
    """Return each state's best score up to and with each frame, and the state before it on that path."""
    best, previous = np.empty(scores.shape), np.zeros(scores.shape, dtype=np.int64)
    for frame in range(len(scores)):
        reached, origins = best[frame], previous[frame]
        for state in range(len(reached)):
            reached[state] = -np.inf if frame else first[state]
        for origin in range(len(reached) if frame else 0):
            score, row = best[frame - 1, origin], transitions[origin]
            for state in range(len(reached)):
                is_better = score + row[state] > reached[state]
                reached[state] = score + row[state] if is_better else reached[state]
                origins[state] = origin if is_better else origins[state]
        for state in range(len(reached)):
            reached[state] += scores[frame, state]
    return best, previous
