"""Limits recognition to one language's phones, out of all that the IPA network knows."""

from collections.abc import Mapping, Sequence

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.states import front_state, rear_state
from signal_server.features.arrays import Floats

_RULED_OUT = -1e4


def within_inventory(scores: FrameScores, units: Sequence[str], heard_as: Mapping[str, str]) -> FrameScores:
    """A unit that the language lacks gives its scores to the one that it is heard as."""
    index = {name: unit for unit, name in enumerate(units)}
    path, log_probability = (np.array(each) for each in scores)

    def move(values: Floats, combine: np.ufunc, state: int, target: int) -> None:
        values[:, target] = combine(values[:, target], values[:, state])
        values[:, state] = _RULED_OUT

    for name, target in heard_as.items():
        for state in (front_state, rear_state) if name != target and {name, target} <= index.keys() else ():
            move(path, np.maximum, state(index[name]), state(index[target]))
            move(log_probability, np.logaddexp, state(index[name]), state(index[target]))
    return FrameScores(path, log_probability)
