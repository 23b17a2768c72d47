"""Moves a recording's labels to where the network hears them, and finds the pauses that they missed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from signal_server.arrays import Floats, Integers
from signal_server.features import FRAME_MS
from signal_server.model import Model
from signal_server.phone_loop import IMPOSSIBLE, PAUSE, PAUSE_UNIT, front_state, rear_state
from signal_server.training.examples import Example, Label

_LONGEST_PHONEME_SECONDS = 0.45
_PAUSE_COST = 4.0


def has_plausible_times(example: Example) -> bool:
    """Aligners often stretch one phoneme over the silence beside it."""
    return all(
        label.unit == PAUSE or label.end_seconds - label.start_seconds <= _LONGEST_PHONEME_SECONDS
        for label in example.labels
    )


def _best_positions(scores: Floats, units: Sequence[int], bigram: Floats) -> Integers:
    """Viterbi along pause, front, rear, pause, front, rear ... pause, where any pause may be skipped."""
    chain = [state for unit in units for state in (PAUSE_UNIT, front_state(unit), rear_state(unit))] + [PAUSE_UNIT]
    step_cost, skip_cost = np.zeros(len(chain)), np.full(len(chain), IMPOSSIBLE)
    step_cost[3:-1:3] = bigram[units[:-1], PAUSE_UNIT] - _PAUSE_COST
    skip_cost[4::3] = 0.0
    emissions = scores[:, chain]
    moves = np.zeros(emissions.shape, dtype=np.int8)
    best = np.full(len(chain), IMPOSSIBLE)
    best[:2] = emissions[0, :2]
    options = np.full((3, len(chain)), IMPOSSIBLE)
    for frame in range(1, len(scores)):
        options[0], options[1, 1:], options[2, 2:] = best, best[:-1] + step_cost[1:], best[:-2] + skip_cost[2:]
        moves[frame] = options.argmax(axis=0)
        best = options.max(axis=0) + emissions[frame]
    positions = np.empty(len(scores), dtype=np.int64)
    position = len(chain) - 2 + int(best[-2:].argmax())
    for frame in reversed(range(len(scores))):
        positions[frame] = position
        position -= int(moves[frame, position])
    return positions


def relabel(example: Example, model: Model) -> Example:
    names = [label.unit for label in example.labels if label.unit != PAUSE]
    scores = model.score(model.features(example.samples))
    if not names or len(scores.path) < 2 * len(names) or not set(names) <= set(model.units):
        return example
    units = [model.units.index(name) for name in names]
    positions = _best_positions(scores.log_probability + scores.path, units, model.bigram)
    slots = 2 * (positions // 3) + (positions % 3 != 0)  # even slots are pauses
    edges = [0, *(np.flatnonzero(np.diff(slots)) + 1).tolist(), len(slots)]
    labels = [
        Label(names[slots[start] // 2] if slots[start] % 2 else PAUSE, start * FRAME_MS / 1000, end * FRAME_MS / 1000)
        for start, end in pairwise(edges)
    ]
    return replace(example, labels=labels)
