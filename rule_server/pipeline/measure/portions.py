"""Shares a speaker's phones and accent phrases among the stretches, which the rules measure one at a time."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rule_server.pipeline.measure.accents import Phrase
from rule_server.pipeline.phone import PAUSE_CLASS, Phone
from rule_server.pipeline.stretch import Stretch


class Context(NamedTuple):
    """A phone's neighbours, which may lie in other stretches."""

    left_class: str
    right_class: str
    next_end_ms: float


class Portion(NamedTuple):
    """What one speaker says in one stretch. Each phone has one of the `contexts`."""

    stretch: Stretch
    speaker: str
    phones: list[Phone]
    contexts: list[Context]
    phrases: list[Phrase]


def portions_of(
    speaker: str, phones: Sequence[Phone], phrases: Sequence[Phrase], holders: Mapping[Phone, Stretch]
) -> list[Portion]:
    """`holders` has each spoken phone's stretch. A pause goes with the next phone, and a phrase with its first mora."""
    portions: list[Portion] = []
    waiting = list[int]()

    def place_waiting() -> None:
        portions[-1].phones.extend(phones[place] for place in waiting)
        portions[-1].contexts.extend(_context(phones, place) for place in waiting)
        waiting.clear()

    for place, phone in enumerate(phones):
        waiting.append(place)
        if stretch := holders.get(phone):
            if not portions or portions[-1].stretch.number != stretch.number:
                portions.append(Portion(stretch, speaker, [], [], []))
            place_waiting()
    if not portions:
        return []
    place_waiting()

    starts_seconds = [portion.phones[0].start_seconds for portion in portions]
    for phrase in phrases:
        started = bisect_left(starts_seconds, phrase.moras[0].interval.end_seconds)
        portions[max(0, started - 1)].phrases.append(phrase)
    return portions


def _context(phones: Sequence[Phone], place: int) -> Context:
    left_class = phones[place - 1].surface_class if place else PAUSE_CLASS
    if place + 1 == len(phones):
        return Context(left_class, PAUSE_CLASS, phones[place].end_ms)
    following = phones[place + 1]
    return Context(left_class, following.surface_class, following.end_ms)
