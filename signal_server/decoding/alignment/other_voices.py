"""How another speaker's turns on the same channel bend the search for one's own words."""

from collections.abc import Sequence

import numpy as np

from signal_server.decoding.alignment.conditions import Conditions, Window

# Scores are natural logs a frame, against the best state of the frame.
_PAUSE_IN_BOTH_TURNS = -3.0  # above stray speech, so what the words do not account for is left to the other
_PAUSE_IN_THEIR_TURN = -1.0


def beside_other_voices(conditions: Conditions, window: Window, others: Sequence[range]) -> Conditions:
    """`others` are the frames of their turns, which may reach beyond those that are searched."""
    pause_floors = conditions.pause_floors.copy()
    frames = np.arange(len(pause_floors))
    is_own = (window.first_frame <= frames) & (frames < window.end_frame)
    floors = np.where(is_own, _PAUSE_IN_BOTH_TURNS, _PAUSE_IN_THEIR_TURN)
    for other in others:
        theirs = slice(max(0, other.start), max(0, other.stop))
        pause_floors[theirs] = np.maximum(pause_floors[theirs], floors[theirs])
    return conditions._replace(pause_floors=pause_floors)
