"""Digests of files' contents. Those of large files are remembered, so that a rerun need not read a corpus again."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sonayomi.annotations.writing import write_atomically
from sonayomi_wire.errors import InputError

_VERSION = 1
_LEAST_REMEMBERED_BYTES = 1 << 16  # a smaller file may be edited twice within one tick of a file system's clock
UNREADABLE = "unreadable"


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return UNREADABLE  # whatever needs the file says why


class Digests:
    """The file only saves time, so one that is damaged or cannot be written is no error."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._known: dict[str, list[str]] = {}  # by path: the file's state, and its digest
        self._has_news = False
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            stored = json.loads(path.read_bytes())
            if stored["version"] == _VERSION:
                self._known = {name: [str(state), str(digest)] for name, (state, digest) in stored["files"].items()}

    def of_file(self, path: Path) -> str:
        try:
            status = path.stat()
        except OSError:
            return UNREADABLE
        if not path.is_file():
            return UNREADABLE  # a pipe can be read only once
        if status.st_size < _LEAST_REMEMBERED_BYTES:
            return file_digest(path)
        name = digest_of(bytes(path.absolute()))[:16]  # a shared folder does not tell where its owner keeps things
        state = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        if name not in self._known or self._known[name][0] != state:
            if (digest := file_digest(path)) == UNREADABLE:
                return digest
            self._known[name] = [state, digest]
            self._has_news = True
        return self._known[name][1]

    def of_folders(self, folders: Iterable[Path], patterns: Iterable[str]) -> str:
        """Of the names and contents of the files that match, wherever the folders are."""
        lines = []
        patterns = list(patterns)
        for folder in folders:
            files = sorted(path for pattern in patterns for path in folder.glob(pattern))
            lines += [f"{path.relative_to(folder).as_posix()} {self.of_file(path)}" for path in files]
        return digest_of("\n".join(lines).encode(errors="backslashreplace"))

    def save(self) -> None:
        if self._has_news:
            with suppress(InputError):
                write_atomically(self._path, json.dumps({"version": _VERSION, "files": dict(self._known)}))
            self._has_news = False
