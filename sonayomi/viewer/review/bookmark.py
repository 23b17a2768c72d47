"""Where a person stopped in a review. It is kept in the folder, since the page has a new address each time."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from sonayomi.annotations.writing import write_atomically
from sonayomi.corpus.locks import STATE_FOLDER
from sonayomi.viewer.review.checking import checked

_HEADING = {"format": "sonayomi-bookmark", "version": 1}


@dataclass(frozen=True, kw_only=True)
class Bookmark:
    """A point in the queue's order, so that it outlives its place. `showing` is the kind that was chosen, if any."""

    certainty: float
    textgrid: str
    start: float
    kind: str
    showing: Literal["", "word", "boundary", "label"]

    @property
    def rank(self) -> tuple[bool, float, str, float, str]:
        """Words come first."""
        return self.kind != "word", self.certainty, self.textgrid, self.start, self.kind


def _path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "bookmark.json"


def read_bookmark(folder: Path) -> Bookmark | None:
    """One that cannot be read costs only the position."""
    try:
        fields = json.loads(_path(folder).read_bytes())
        return checked(Bookmark, fields) if all(fields[key] == _HEADING[key] for key in _HEADING) else None
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return None


def write_bookmark(folder: Path, bookmark: Bookmark) -> None:
    write_atomically(_path(folder), json.dumps(_HEADING | asdict(bookmark)) + "\n")
