"""The review list on the disk. docs/viewer.md describes its format."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path, PureWindowsPath
from typing import Any

from sonayomi.annotations.writing import write_atomically
from sonayomi.viewer.review.checking import checked
from sonayomi.viewer.review.places import Listing, Place, Run, least_certain, with_earlier_verdicts
from sonayomi_wire.errors import InputError

LIST_NAME = "sonayomi-review.jsonl"  # no transcript, label file or manifest has this extension
_FORMAT = "sonayomi-review"
_VERSION = 1
_MOST_APPENDED_BYTES = 4 << 20


def path_from(folder: Path, path: Path) -> str:
    """Relative, so that a project can move as a whole."""
    with suppress(ValueError):  # Windows has no relative path to another drive
        relative = Path(os.path.relpath(path, folder))
        if (folder / relative).resolve() != path.resolve():  # `..` leads elsewhere from a linked folder
            relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
        return relative.as_posix()
    return path.absolute().as_posix()


class ReviewList:
    """A run appends a line for each TextGrid, so that being killed loses nothing. A later line replaces an earlier."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / LIST_NAME
        self._appended_bytes = 0

    def read(self) -> list[Listing]:
        try:
            heading, *lines = self.path.read_bytes().split(b"\n")
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from error
        self._check_heading(heading)
        listings: dict[str, Listing] = {}
        for listing in filter(None, map(_parsed, lines)):
            earlier = listings.get(listing.textgrid)
            listings[listing.textgrid] = with_earlier_verdicts(listing, earlier) if earlier else listing
        return list(listings.values())

    def write(self, listings: Iterable[Listing]) -> None:
        heading = json.dumps({"format": _FORMAT, "version": _VERSION})
        write_atomically(self.path, "\n".join([heading, *map(_line, listings), ""]))

    def append(self, listing: Listing) -> None:
        if self._appended_bytes > _MOST_APPENDED_BYTES or not self.path.exists():
            self.tidy()
        try:
            with self.path.open("ab") as file:
                # The first line end closes a line that a killed run left unfinished.
                self._appended_bytes += file.write(f"\n{_line(listing)}\n".encode())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from error

    def tidy(self) -> list[Listing]:
        """Leave one line for each TextGrid that still exists, and only the least certain places."""
        listings = least_certain([each for each in self.read() if (self.folder / each.textgrid).is_file()])
        self.write(listings)
        self._appended_bytes = 0
        return listings

    def _check_heading(self, line: bytes) -> None:
        try:
            heading = json.loads(line)
            name = heading["format"]
            version = heading["version"]
        except (ValueError, LookupError, TypeError, RecursionError):
            name = version = None
        if name != _FORMAT:
            raise InputError(f"{self.path}: not a review list; move it away")
        if version != _VERSION:
            raise InputError(f"{self.path}: its version is {version}, and this Sonayomi reads version {_VERSION}")


def _line(listing: Listing) -> str:
    def filled(fields: list[tuple[str, Any]]) -> dict[str, Any]:
        return {name: value for name, value in fields if value is not None and value is not False}

    return json.dumps(asdict(listing, dict_factory=filled), separators=(",", ":"))


def _parsed(line: bytes) -> Listing | None:
    """None for a line that is empty, cut short or damaged, or that names anything but a TextGrid in the folder."""
    try:
        fields = json.loads(line)
        parts = {"run": checked(Run, fields["run"]), "places": tuple(checked(Place, x) for x in fields["places"])}
        listing = checked(Listing, fields | parts)
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return None
    target = PureWindowsPath(listing.textgrid)  # which takes either kind of slash
    is_inside = not target.root and ".." not in target.parts and not Path(listing.textgrid).drive
    return listing if is_inside and target.suffix == ".TextGrid" else None
