"""The forward-backward pass through the chain of states that one path's units make."""

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled


@compiled("f8[:, ::1](f8[:, ::1], i8[:, ::1], f8[::1], f8[::1], i8[::1], i8[::1])")
def chain_occupancy(
    likelihoods: Floats, columns: Integers, stays: Floats, skips: Floats, firsts: Integers, ends: Integers
) -> Floats:
    """Frames by the states from `firsts` to `ends` of each frame. It is all zero if there is no time for the chain."""
    frames = len(likelihoods)
    states = len(stays)
    occupancy = np.zeros((frames, (ends - firsts).max()))
    # Two spare states on each side spare the checks at the ends. The one before the first is where paths begin.
    entering = np.ones(states + 4)
    passing = np.zeros(states + 4)
    leaving = np.ones(states + 4)
    entering[2:-2] = 1 - skips
    passing[2:-2] = skips
    leaving[2:-2] = 1 - stays
    before = np.zeros(states + 4)
    reached = np.zeros(states + 4)
    before[1] = 1.0
    for frame in range(frames):
        first, end = firsts[frame], ends[frame]
        for state in range(first, end):
            at = state + 2
            arriving = before[at - 1] * leaving[at - 1] + before[at - 2] * leaving[at - 2] * passing[at - 1]
            heard = max(likelihoods[frame, columns[state, 0]], likelihoods[frame, columns[state, 1]])
            reached[at] = (before[at] * stays[state] + arriving * entering[at]) * heard
        scale = 1 / (reached[first + 2 : end + 2].sum() + 1e-300)
        before[firsts[frame - 1] + 2 if frame else 1 : first + 2] = 0
        for state in range(first, end):
            occupancy[frame, state - first] = before[state + 2] = reached[state + 2] * scale

    ahead = np.zeros(states + 4)
    behind = reached
    ahead[states + 2] = 1.0
    for frame in range(frames - 1, -1, -1):
        first, end = firsts[frame], ends[frame]
        for state in range(first, end):
            at = state + 2
            onward = entering[at + 1] * ahead[at + 1] + passing[at + 1] * entering[at + 2] * ahead[at + 2]
            rest = stays[state] * ahead[at] + leaving[at] * onward
            occupancy[frame, state - first] *= rest
            behind[at] = rest * max(likelihoods[frame, columns[state, 0]], likelihoods[frame, columns[state, 1]])
        scale = 1 / (behind[first + 2 : end + 2].sum() + 1e-300)
        share = 1 / (occupancy[frame].sum() + 1e-300)
        ahead[end + 2 : ends[frame + 1] + 2 if frame + 1 < frames else states + 3] = 0
        for state in range(first, end):
            ahead[state + 2] = behind[state + 2] * scale
            occupancy[frame, state - first] *= share
    return occupancy
