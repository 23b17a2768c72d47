"""Changes to a TextGrid's tiers, each of which can be made again in another version of the file.

A tier is taken as a row of marks: the start and the text of each interval. A change names the marks that it expects,
so it is refused where someone else has changed those, and nowhere else.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias

from rule_server.for_clients import IPA
from sonayomi.annotations.editing.originals import write_keeping_original
from sonayomi.annotations.explaining import printable
from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.annotations.readers.praat import GridTier, read_grid
from sonayomi.transcript import Tier

SAME_SECONDS = 1e-6  # other programs round the times that they save
_MOST_MARKS_NAMED = 4

Mark: TypeAlias = tuple[float, str]


class Splice(NamedTuple):
    """A run of marks of one tier, and what takes its place."""

    tier: str
    old: tuple[Mark, ...]
    new: tuple[Mark, ...]

    @property
    def differing_seconds(self) -> list[float]:
        return sorted(time for time, _ in set(self.old) ^ set(self.new))


Change: TypeAlias = tuple[Splice, ...]  # they are made together or not at all, as when a word's edge moves


def mark_key(mark: Mark) -> tuple[int, str]:
    return round(mark[0] / SAME_SECONDS), printable(mark[1])


def marks_of(entries: Sequence[Entry], start: float, end: float) -> list[Mark]:
    """Each gap between the entries is an empty interval."""
    marks = []
    reached = start
    for entry_start, entry_end, text in entries:
        if entry_start > reached:
            marks.append((reached, ""))
        marks.append((entry_start, text))
        reached = entry_end
    return [*marks, (reached, "")] if reached < end else marks


def changes_between(
    old: Mapping[str, Sequence[Mark]],
    new: Mapping[str, Sequence[Mark]],
    *,
    together: Sequence[tuple[float, float]] = (),
) -> list[Change]:
    """Both have one speaker's tiers by name. Splices make one change if they touch, or share a span of `together`."""
    splices = [splice for tier in old for splice in _splices(tier, old[tier], new[tier])]
    groups: list[list[Splice]] = []
    reached_seconds = 0.0
    for splice in sorted(splices, key=lambda each: each.differing_seconds[0]):
        times = splice.differing_seconds
        if not groups or times[0] > reached_seconds:
            groups.append([])
        groups[-1].append(splice)
        reached_seconds = max(reached_seconds, times[-1])
        for start, end in sorted(together):
            if start <= reached_seconds < end:
                reached_seconds = end
    return [tuple(group) for group in groups]


def _splices(tier: str, old: Sequence[Mark], new: Sequence[Mark]) -> Iterator[Splice]:
    new_indices = {mark: index for index, mark in enumerate(new)}
    shared = [(index, new_indices[mark]) for index, mark in enumerate(old) if mark in new_indices]
    for (old_last, new_last), (old_next, new_next) in pairwise([(-1, -1), *shared, (len(old), len(new))]):
        removed = tuple(old[old_last + 1 : old_next])
        added = tuple(new[new_last + 1 : new_next])
        if removed and added:
            yield Splice(tier, removed, added)
        elif removed or added:
            # A split is known by the interval before it. A join also by the next, which shows that nothing is between.
            previous = tuple(old[max(0, old_last) : old_last + 1])
            following = tuple(old[old_next : old_next + 1]) if removed else ()
            yield Splice(tier, previous + removed + following, previous + added + following)


def described(change: Change) -> str:
    def listed(marks: Sequence[Mark]) -> str:
        named = ", ".join(f"{text[:40]!r} at {time:.4f} s" for time, text in marks[:_MOST_MARKS_NAMED])
        return named + ", ..." * (len(marks) > _MOST_MARKS_NAMED)

    splice = next((each for each in change if each.tier.endswith("phones")), change[0])
    return f"in {splice.tier!r}, {listed(splice.old)} became {listed(splice.new)}"


class EditedGrid:
    """A TextGrid as its file now has it, with changes that are only in memory until it is saved."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.tiers = read_grid(path, language=IPA)  # as IPA, its characters are not composed

    def interval_tier(self, name: str) -> GridTier | None:
        return next((tier for tier in self.tiers if tier.name == name and not tier.has_points), None)

    def marks(self) -> dict[str, list[Mark]]:
        """By tier. Of two with one name, the first."""
        tiers = (tier for tier in reversed(self.tiers) if not tier.has_points)
        return {tier.name: [(start, text) for start, _, text in tier.entries] for tier in tiers}

    def make(self, change: Change) -> bool:
        """Return whether it could be made. What is there already counts as made."""
        pending: dict[str, list[Entry]] = {}
        for splice in change:
            if (tier := self.interval_tier(splice.tier)) is None:
                return False
            entries = _spliced(pending.get(tier.name, tier.entries), splice)
            if entries is None:
                return False
            pending[tier.name] = entries
        for name, entries in pending.items():
            if tier := self.interval_tier(name):
                tier.entries = entries
        return True

    def save(self) -> None:
        tiers = [Tier(name=each.name, entries=tuple(each.entries), has_points=each.has_points) for each in self.tiers]
        write_keeping_original(self.path, textgrid_text(tiers))


def _index_of(entries: Sequence[Entry], marks: Sequence[Mark]) -> int | None:
    """Where these marks stand in a row."""
    if not marks:
        return None
    index = bisect_left(entries, marks[0][0] - SAME_SECONDS, key=lambda entry: entry[0])
    found = [(start, text) for start, _, text in entries[index : index + len(marks)]]
    return index if _keys(found) == _keys(marks) else None


def _keys(marks: Iterable[Mark]) -> list[tuple[int, str]]:
    return list(map(mark_key, marks))


def _spliced(entries: list[Entry], splice: Splice) -> list[Entry] | None:
    """None if the marks are not there, or if the new ones would cross a neighbour."""
    first = _index_of(entries, splice.old)
    is_made = _index_of(entries, splice.new) is not None
    if is_made and (first is None or len(splice.new) > len(splice.old)):
        return entries
    if first is None or not splice.new:
        return None
    end = first + len(splice.old)
    if first == 0 and abs(splice.new[0][0] - entries[0][0]) > SAME_SECONDS:
        return None
    previous = [(start, text) for start, _, text in entries[max(0, first - 1) : first]]
    marks = [*previous, *splice.new, (entries[end - 1][1], "")]
    made = [(start, next_start, text) for (start, text), (next_start, _) in pairwise(marks)]
    if any(stop <= start for start, stop, _ in made):
        return None
    return entries[: first - len(previous)] + made + entries[end:]
