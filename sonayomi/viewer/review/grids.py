"""A TextGrid under review: finding a place in it, and following one through a save."""

from bisect import bisect_right
from dataclasses import replace

from sonayomi.annotations.editing.changes import SAME_SECONDS, EditedGrid
from sonayomi.annotations.explaining import printable
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.corpus.tier_diff import blocks
from sonayomi.viewer.review.places import Place


def speaker_of(phone_tier: str) -> str | None:
    return phone_tier.removesuffix("phones").removesuffix(" - ") or None


class Grid(EditedGrid):
    @property
    def phone_tiers(self) -> list[str]:
        names = dict.fromkeys(tier.name for tier in self.tiers if tier.entries and not tier.has_points)
        return [name for name in names if name == "phones" or name.endswith(" - phones")]

    def intervals(self, phone_tier: str, kind: str = "phones") -> list[Entry]:
        """That speaker's "phones", "moras" or "words", with the empty intervals."""
        if phone_tier not in self.phone_tiers:
            return []
        tier = self.interval_tier(phone_tier.removesuffix("phones") + kind)
        return tier.entries if tier else []

    def find(self, place: Place) -> int | None:
        """The index of its phoneme, or None if that is gone. A label's place outlives a move of its edges."""
        if place.kind == "boundary":
            return self._starting_at(place.tier, place.start, place.label) or None
        if place.kind == "word":
            return self._index_at(place.tier, place.middle) if self.word_at(place) == place.label else None
        return self._covering(place.tier, place.middle, place.label)

    def word_at(self, place: Place) -> str:
        words = self.intervals(place.tier, "words")
        return next((printable(text) for start, end, text in words if start <= place.middle < end), "")

    def _index_at(self, tier: str, time: float) -> int | None:
        phones = self.intervals(tier)
        index = bisect_right(phones, time, key=lambda entry: entry[1])
        return index if index < len(phones) else None

    def _covering(self, tier: str, time: float, label: str) -> int | None:
        index = self._index_at(tier, time)
        return index if index is not None and printable(self.intervals(tier)[index][2]) == label else None

    def _starting_at(self, tier: str, start: float, label: str) -> int | None:
        index = self._covering(tier, start + SAME_SECONDS, label)
        return None if index is None or abs(self.intervals(tier)[index][0] - start) > SAME_SECONDS else index


class Successors:
    """What a save made of each phoneme."""

    def __init__(self, before: Grid, after: Grid) -> None:
        self._before = before
        self._after = after
        self._indices = {
            (tier, index): min(new.start + offset, new.stop - 1)
            for tier in before.phone_tiers
            for old, new, _ in blocks(before.intervals(tier), after.intervals(tier))
            for offset, index in enumerate(old)
            if offset < len(new)
        }

    def followed(self, place: Place, *, is_right: bool) -> Place | None:
        """The place at its phoneme's new times, with its verdict. None if that phoneme was removed."""
        if (index := self._before.find(place)) is None:
            return place
        if place.kind == "word":
            if (word := self._after.word_at(place)) != place.label:
                return replace(place, label=word, reviewed="corrected")
            return replace(place, reviewed="right") if is_right and not place.reviewed else place
        if (new_index := self._indices.get((place.tier, index))) is None:
            return None
        old_start, _, old_label = self._before.intervals(place.tier)[index]
        start, end, label = self._after.intervals(place.tier)[new_index]
        moved = replace(place, start=start, end=end, label=printable(label))
        if start != old_start if place.kind == "boundary" else label != old_label:
            return replace(moved, reviewed="corrected")
        return replace(moved, reviewed="right") if is_right and not place.reviewed else moved
