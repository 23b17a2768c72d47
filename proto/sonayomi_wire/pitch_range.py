"""The pitch ranges that can be searched. The command line and both servers check them alike."""

from collections.abc import Sequence

from sonayomi_wire.errors import InputError

LOWEST_PITCH_HZ = 30
HIGHEST_PITCH_HZ = 2000


def check_pitch_range(range_hz: Sequence[float]) -> None:
    """An empty one stands for the usual range."""
    if not range_hz:
        return
    if len(range_hz) != 2:
        raise InputError(f"a pitch range is two numbers, the lowest and the highest pitch, and not {len(range_hz)}")
    low_hz, high_hz = range_hz
    if not LOWEST_PITCH_HZ <= low_hz < high_hz <= HIGHEST_PITCH_HZ:
        allowed = f"{LOWEST_PITCH_HZ} to {HIGHEST_PITCH_HZ} Hz"
        raise InputError(f"{low_hz:g} to {high_hz:g} Hz is not a pitch range: it must rise, and lie within {allowed}")
