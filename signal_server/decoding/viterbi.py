"""The Viterbi pass through the free phone loop."""

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled


@compiled("Tuple((f8[:, ::1], i8[:, ::1]))(f4[:, :], f8[:, ::1], f8[:], i8[:], i8[:])")
def viterbi(
    scores: Floats, transitions: Floats, first: Floats, exits: Integers, entries: Integers
) -> tuple[Floats, Integers]:
    """Return each state's best score up to and with each frame, and the state before it on that path.

    Any of the `exits` may lead to any of the `entries`. Every other step stays, or goes to a state beside its own.
    """
    best = np.empty(scores.shape)
    previous = np.zeros(scores.shape, dtype=np.int64)
    between_units = transitions[exits][:, entries].copy()
    states = scores.shape[1]
    entering = np.empty(len(entries))
    exits_taken = np.zeros(len(entries), dtype=np.int64)
    for frame in range(len(scores)):
        before = best[frame - 1]
        reached = best[frame]
        origins = previous[frame]
        if frame:
            entering[:] = reached[:] = -np.inf
            for unit in range(len(exits)):
                origin = exits[unit]
                score = before[exits[unit]]
                row = between_units[unit]
                for other in range(len(entering)):
                    is_better = score + row[other] > entering[other]
                    entering[other] = score + row[other] if is_better else entering[other]
                    exits_taken[other] = origin if is_better else exits_taken[other]
            for unit in range(len(entries)):
                reached[entries[unit]] = entering[unit]
                origins[entries[unit]] = exits_taken[unit]
            for state in range(states):
                for origin in range(max(0, state - 1), min(states, state + 2)):
                    score = before[origin] + transitions[origin, state]
                    if score > reached[state]:
                        reached[state] = score
                        origins[state] = origin
        for state in range(states):
            reached[state] = (reached[state] if frame else first[state]) + scores[frame, state]
    return best, previous
