"""Gives a path the exact times that a person set. The search comes only as near to them as its frames allow."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from rule_server.pipeline.phone import Phone
from rule_server.pipeline.sought import Edge, Sought
from rule_server.pipeline.stretch import Stretch

_LEAST_SECONDS = 0.01  # of a phone, where there is room. The rules can divide and move one of this length.
_ROUNDING_SECONDS = 1e-7
_FREE = Edge()


class PathEdges:
    """The settled edges of one stretch's phones."""

    def __init__(self) -> None:
        self._firsts: dict[Sought, Phone] = {}
        self._lasts: dict[Sought, Phone] = {}

    def __bool__(self) -> bool:
        return bool(self._firsts)

    def add(self, phone: Phone, sought: Sought) -> None:
        self._firsts.setdefault(sought, phone)
        self._lasts[sought] = phone

    def starts(self) -> dict[Phone, Edge]:
        return {phone: sought.start for sought, phone in self._firsts.items()}

    def ends(self) -> dict[Phone, Edge]:
        return {phone: sought.end for sought, phone in self._lasts.items()}


def with_fixed_times(path: list[Phone], edges: PathEdges, stretch: Stretch) -> list[Phone]:
    """A time that cannot be kept is passed over here, and is missed when the result is checked."""
    if not edges:
        return path
    starts = edges.starts()
    ends = edges.ends()
    first_seconds = stretch.seconds_at(0.0)
    last_seconds = stretch.span.end_ms / 1000
    path = list(_with_pauses(path, starts, ends, first_seconds, last_seconds))

    fixed = [(0, first_seconds)]
    for place, (before, after) in enumerate(pairwise(path), start=1):
        seconds = starts.get(after, _FREE).seconds
        seconds = ends.get(before, _FREE).seconds if seconds is None else seconds
        if seconds is not None and fixed[-1][1] + _ROUNDING_SECONDS < seconds < last_seconds - _ROUNDING_SECONDS:
            fixed.append((place, seconds))
            after.is_start_fixed = True
    for (first, start_seconds), (end, end_seconds) in pairwise([*fixed, (len(path), last_seconds)]):
        _fit_between(path[first:end], start_seconds, end_seconds)
    for phone in path:
        phone.local_start_ms = round(1000 * phone.start_seconds - stretch.span.start_ms, 5)
        phone.local_end_ms = round(1000 * phone.end_seconds - stretch.span.start_ms, 5)
    return path


def _with_pauses(
    path: Sequence[Phone], starts: dict[Phone, Edge], ends: dict[Phone, Edge], first_seconds: float, last_seconds: float
) -> Iterator[Phone]:
    """Add, with no length yet, each pause that must be there and that the search had no frame for."""
    first = path[0]
    if _lies_between(first_seconds, starts.get(first, _FREE).seconds):
        yield Phone.pause(first_seconds, first_seconds, first.speaker)
    yield first
    for before, after in pairwise(path):
        end = ends.get(before, _FREE)
        start = starts.get(after, _FREE)
        needs_pause = end.has_pause or start.has_pause or _lies_between(end.seconds, start.seconds)
        if needs_pause and not (before.is_pause or after.is_pause):
            yield Phone.pause(after.start_seconds, after.start_seconds, after.speaker)
        yield after
    if _lies_between(ends.get(path[-1], _FREE).seconds, last_seconds):
        yield Phone.pause(last_seconds, last_seconds, first.speaker)


def _lies_between(earlier_seconds: float | None, later_seconds: float | None) -> bool:
    """Whether any time does."""
    if earlier_seconds is None or later_seconds is None:
        return False
    return later_seconds - earlier_seconds > _ROUNDING_SECONDS


def _fit_between(phones: Sequence[Phone], start_seconds: float, end_seconds: float) -> None:
    """Move the boundaries between them no more than it takes. If they are crowded, they share the time evenly."""
    least_seconds = min(_LEAST_SECONDS, (end_seconds - start_seconds) / len(phones))
    phones[0].start_seconds = start_seconds
    for place, (before, after) in enumerate(pairwise(phones), start=1):
        earliest = before.start_seconds + least_seconds
        latest = end_seconds - (len(phones) - place) * least_seconds
        after.start_seconds = min(max(after.start_seconds, earliest), latest)
        after.is_start_fixed = least_seconds < _LEAST_SECONDS
        before.end_seconds = after.start_seconds
    phones[-1].end_seconds = end_seconds
