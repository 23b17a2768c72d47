"""Shares a speaker's phones and accent phrases among the stretches, which the rules measure one at a time."""

from bisect import bisect_right
from collections.abc import Sequence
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
    speaker: str, phones: Sequence[Phone], phrases: Sequence[Phrase], stretches: Sequence[Stretch]
) -> list[Portion]:
    """A phone goes with the stretch that holds its middle, and a phrase with its first mora's."""
    own = [stretch for stretch in stretches if stretch.speaker == speaker] or stretches
    in_order = sorted(own, key=lambda stretch: stretch.span.start_ms)
    starts_ms = [stretch.span.start_ms for stretch in in_order]
    portions = [Portion(stretch, speaker, [], [], []) for stretch in in_order]

    def portion_at(time_ms: float) -> Portion:
        started = bisect_right(starts_ms, time_ms)
        return portions[max(0, started - 1)]

    for place, phone in enumerate(phones):
        portion = portion_at((phone.start_ms + phone.end_ms) / 2)
        portion.phones.append(phone)
        portion.contexts.append(_context(phones, place))
    for phrase in phrases:
        first_mora = phrase.moras[0].interval
        portion_at(1000 * first_mora.end_seconds).phrases.append(phrase)
    return [portion for portion in portions if portion.phones or portion.phrases]


def _context(phones: Sequence[Phone], place: int) -> Context:
    left_class = phones[place - 1].surface_class if place else PAUSE_CLASS
    if place + 1 == len(phones):
        return Context(left_class, PAUSE_CLASS, phones[place].end_ms)
    following = phones[place + 1]
    return Context(left_class, following.surface_class, following.end_ms)
