"""Ends each utterance where the next begins, if its own end cannot be right.

Roll-up captions stay on the screen while later ones are spoken, and an end may be mistyped. The starts are still good.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

_FASTEST_PHONEME_SECONDS = 0.04
_USUAL_PHONEME_SECONDS = 0.065  # most speech is slower
_SLOWEST_PHONEME_SECONDS = 0.16


class Timing(NamedTuple):
    start_seconds: float
    end_seconds: float
    phonemes: int
    voice: tuple[str, int]  # the speaker and the channel


def likely_ends_seconds(timings: Sequence[Timing]) -> list[float]:
    """`timings` are in order of start. Two speakers may talk at once, so only an overlap with oneself is mended."""
    by_voice: dict[tuple[str, int], list[Timing]] = {}
    for timing in timings:
        by_voice.setdefault(timing.voice, []).append(timing)
    return [_likely_end_seconds(timing, by_voice[timing.voice], timings) for timing in timings]


def _likely_end_seconds(timing: Timing, own: Sequence[Timing], everyones: Sequence[Timing]) -> float:
    own_next = _first_after(timing, own, _FASTEST_PHONEME_SECONDS)
    if own_next is None:
        return timing.end_seconds
    if timing.end_seconds - timing.start_seconds <= timing.phonemes * _SLOWEST_PHONEME_SECONDS:
        is_interjection = own_next.end_seconds < timing.end_seconds  # by someone whom the transcript does not name
        return timing.end_seconds if is_interjection else own_next.start_seconds
    anyones_next = _first_after(timing, everyones, _USUAL_PHONEME_SECONDS) or own_next
    return min(own_next.start_seconds, anyones_next.start_seconds)


def _first_after(timing: Timing, others: Sequence[Timing], phoneme_seconds: float) -> Timing | None:
    """The first that starts before the utterance's end, and after its words can have been said at this rate."""
    said_by_seconds = timing.start_seconds + max(1, timing.phonemes) * phoneme_seconds
    place = bisect_left(others, said_by_seconds, key=lambda other: other.start_seconds)
    return others[place] if place < len(others) and others[place].start_seconds < timing.end_seconds else None
