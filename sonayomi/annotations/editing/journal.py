"""What a review saved in a TextGrid, kept beside it. docs/viewer.md describes the format.

Praat does not look at a file before it saves over it. If it had the TextGrid open before the review saved, the file
goes back to an earlier version with Praat's own edits in it. The journal tells which version that was, and makes the
later changes again.
"""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from rule_server.for_clients import read_bytes
from sonayomi.annotations.editing.changes import Change, EditedGrid, Mark, Splice, described, mark_key
from sonayomi.annotations.writing import write_atomically
from sonayomi_wire.errors import InputError

_SUFFIX = ".journal"
_FORMAT = "sonayomi-journal"
_VERSION = 1

_Key: TypeAlias = tuple[str, int, str]  # a mark with its tier's name


def journal_of(textgrid: Path) -> Path:
    return textgrid.with_name(textgrid.name + _SUFFIX)


@dataclass
class Journal:
    path: Path
    saves: list[list[Change]] = field(default_factory=list)  # the oldest first
    set_aside: list[Change] = field(default_factory=list)  # these gave way to another program's edit

    @classmethod
    def beside(cls, textgrid: Path) -> "Journal":
        path = journal_of(textgrid)
        if not path.exists():
            return cls(path)
        try:
            fields = json.loads(read_bytes(path))
            if fields["format"] != _FORMAT:
                raise ValueError("another format")
            if fields["version"] != _VERSION:
                raise InputError(f"{path}: its version is {fields['version']}, and this Sonayomi reads {_VERSION}")
            saves = [list(map(_change_from, save)) for save in fields["saves"]]
            return cls(path, saves, list(map(_change_from, fields["set_aside"])))
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
            raise InputError(f"{path}: not a review's journal; move it away") from error

    def write(self) -> None:
        def listed(changes: list[Change]) -> list[list[dict[str, Any]]]:
            return [[splice._asdict() for splice in change] for change in changes]

        saves = [listed(save) for save in self.saves if save]
        fields = {"format": _FORMAT, "version": _VERSION, "saves": saves, "set_aside": listed(self.set_aside)}
        write_atomically(self.path, json.dumps(fields, ensure_ascii=False) + "\n")


def _change_from(splices: Any) -> Change:
    def marks(pairs: Any) -> tuple[Mark, ...]:
        if not all(math.isfinite(time) for time, _ in pairs):
            raise ValueError("a time is not finite")
        return tuple((float(time), str(text)) for time, text in pairs)

    if not splices:
        raise ValueError("a change is empty")
    return tuple(Splice(str(each["tier"]), marks(each["old"]), marks(each["new"])) for each in splices)


def restore_corrections(textgrid: Path) -> list[str]:
    """Put back what an older copy was saved over, and return what the person should be told."""
    journal = Journal.beside(textgrid)
    if not journal.saves or not textgrid.is_file():
        return []
    grid = EditedGrid(textgrid)
    present = {(tier.name, *mark_key((start, text))) for tier in grid.tiers for start, _, text in tier.entries}
    kept_count = _saves_in_file(journal.saves, present)
    failed = _taken_back(journal.saves[:kept_count], present)
    before = [tier.entries for tier in grid.tiers]
    lost = [change for save in journal.saves[kept_count:] for change in save]
    restored: list[Change] = []
    for change in lost:
        (restored if grid.make(change) else failed).append(change)

    notices = []
    if before != [tier.entries for tier in grid.tiers]:
        grid.save()
        count = f"{len(restored)} corrections are" if len(restored) > 1 else "correction is"
        notices.append(
            f"{textgrid}: an older copy was saved over it. That copy's edits are kept, and the review's {count}"
            " put back. Open the file again in Praat before you go on there"
        )
    if failed:
        journal.saves = [[change for change in save if change not in failed] for save in journal.saves]
        journal.set_aside += failed
        journal.write()
    return notices + [set_aside_notice(textgrid, change) for change in failed]


def set_aside_notice(textgrid: Path, change: Change) -> str:
    return (
        f"{textgrid}: another program changed the same place, and its version stands. The review's is kept in"
        f" {journal_of(textgrid).name}: {described(change)}"
    )


def _removed_and_added(changes: list[Change]) -> tuple[set[_Key], set[_Key]]:
    splices = [splice for change in changes for splice in change]
    old = {(splice.tier, *mark_key(mark)) for splice in splices for mark in splice.old}
    new = {(splice.tier, *mark_key(mark)) for splice in splices for mark in splice.new}
    return old - new, new - old


def _saves_in_file(saves: list[list[Change]], present: set[_Key]) -> int:
    """The number of saves after which the TextGrid was most like the file. A tie goes to the earlier version."""
    likeness = 0
    likenesses = [likeness]
    for save in saves:
        removed, added = _removed_and_added(save)
        likeness += len(added & present) - len(added - present) + len(removed - present) - len(removed & present)
        likenesses.append(likeness)
    return likenesses.index(max(likenesses))


def _taken_back(saves: list[list[Change]], present: set[_Key]) -> list[Change]:
    """Changes that were undone one by one, in a file that has the rest. Someone may have meant that."""
    taken_back = []
    touched_later: set[_Key] = set()
    for change in reversed([change for save in saves for change in save]):
        removed, added = _removed_and_added([change])
        is_undone = removed <= present and not added & present
        if is_undone and not (removed | added) & touched_later:
            taken_back.append(change)
        touched_later |= removed | added
    return taken_back
