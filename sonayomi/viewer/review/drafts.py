"""What the page sends of a speaker's unsaved work. page/types.d.ts has the same shapes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sonayomi.annotations.editing.changes import SAME_SECONDS, Change, Mark, changes_between, marks_of
from sonayomi.annotations.editing.rewording import Rewording
from sonayomi.annotations.explaining import printable
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.corrections import ReviewedPhoneme
from sonayomi.viewer.review.checking import checked
from sonayomi_wire.errors import InputError

TIER_KINDS = ("phones", "moras", "words")


@dataclass(frozen=True, kw_only=True)
class Cell:
    """An interval. A phoneme also says what a person has set."""

    text: str
    start: float
    end: float
    is_start_fixed: bool = False
    is_label_fixed: bool = False

    @property
    def entry(self) -> Entry:
        return self.start, self.end, self.text

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    def as_phoneme(self) -> ReviewedPhoneme:
        return ReviewedPhoneme(
            phoneme=self.text,
            start=self.start,
            end=self.end,
            is_start_fixed=self.is_start_fixed,
            is_label_fixed=self.is_label_fixed,
        )


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """What was aligned again, in seconds."""

    start: float
    end: float

    def holds(self, seconds: float) -> bool:
        return self.start <= seconds < self.end


@dataclass(frozen=True, kw_only=True)
class Draft:
    """One speaker's tiers by their kinds, as the page was given them and as it has them now."""

    phone_tier: str
    old: dict[str, list[Cell]]
    new: dict[str, list[Cell]]
    rewordings: list[tuple[Rewording, Stretch]]  # the oldest first

    @classmethod
    def parsed(cls, fields: Any) -> "Draft":
        draft = cls(
            phone_tier=str(fields["tier"]),
            old=cells_by_kind(fields["old"]),
            new=cells_by_kind(fields["new"]),
            rewordings=[(checked(Rewording, each), checked(Stretch, each["stretch"])) for each in fields["rewordings"]],
        )
        if not (draft.old["phones"] and draft.new["phones"]):
            raise TypeError("a speaker has no phones")
        return draft

    def tier_of(self, kind: str) -> str:
        return self.phone_tier.removesuffix("phones") + kind

    def changes(self) -> list[Change]:
        """All that lies in a stretch that was aligned again is one change."""
        self._check()
        together = [(stretch.start, stretch.end) for _, stretch in self.rewordings]
        return changes_between(self._marks(self.old), self._marks(self.new), together=together)

    def _marks(self, tiers: dict[str, list[Cell]]) -> dict[str, list[Mark]]:
        start = self.old["phones"][0].start
        end = self.old["phones"][-1].end
        return {self.tier_of(kind): marks_of([cell.entry for cell in tiers[kind]], start, end) for kind in TIER_KINDS}

    def _check(self) -> None:
        if self.new["phones"][0].start != self.old["phones"][0].start:
            raise InputError("the start of a tier cannot move")
        for label in {cell.text for cell in self.new["phones"]} - {cell.text for cell in self.old["phones"]}:
            if label.split() != [printable(label)]:
                raise InputError("a label is one symbol, without spaces")
        for kind in TIER_KINDS:
            if cell := next(_crossed(self.new[kind]), None):
                raise InputError(
                    f"a move would cross a neighbour: nothing would be left of {cell.text!r}"
                    f" in the tier {self.tier_of(kind)!r}"
                )


def cells_by_kind(fields: Any) -> dict[str, list[Cell]]:
    return {kind: [checked(Cell, each) for each in fields[kind]] for kind in TIER_KINDS}


def _crossed(cells: Iterable[Cell]) -> Iterator[Cell]:
    yield from (cell for cell in cells if cell.end <= cell.start)
    yield from (cell for cell, following in pairwise(cells) if cell.end > following.start + SAME_SECONDS)


@contextmanager
def needing(what: str) -> Iterator[None]:
    """For taking a request apart."""
    try:
        yield
    except (LookupError, TypeError, OverflowError) as error:
        raise InputError(f"the request needs {what}") from error
