"""How the spotting network's outputs are numbered: the pause, and then two states for each other unit."""

from signal_server.features.arrays import Floats, Integers

PAUSE = "pau"
PAUSE_UNIT = 0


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
    by_unit = by_state[:, ::2].copy()
    by_unit[:, 1:] += by_state[:, 1::2]
    return by_unit
