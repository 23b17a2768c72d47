"""Gathers a run's unknown words so that, however often it is stopped, their file ends as an unbroken run's does."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from sonayomi.annotations.dictionaries import add_unknown_words
from sonayomi.annotations.writing import write_atomically
from sonayomi.corpus.digests import file_digest
from sonayomi.corpus.locks import STATE_FOLDER
from sonayomi_wire.errors import InputError

_VERSION = 1


class UnknownWords:
    """Each result's guesses go to a journal in the output folder before the result is written. Hold the run's lock."""

    def __init__(self, path: Path, folder: Path | None) -> None:
        self.path = path
        self._journal = folder / STATE_FOLDER / "unknown-words.jsonl" if folder else None
        self._guesses: list[tuple[str, str]] = []
        self._provisional: tuple[str, int] | None = None  # the digest of a stopped run's file, and its size before
        for fields in self._journal_lines():
            with suppress(LookupError, TypeError, ValueError):
                self._guesses += [(str(word), str(guess)) for word, guess in fields["guesses"]]
            with suppress(LookupError, TypeError, ValueError, OverflowError):
                self._provisional = (str(fields["digest"]), int(fields["bytes_before"]))

    def add(self, guesses: Sequence[tuple[str, str]]) -> None:
        if guesses:
            self._append(guesses=guesses)
            self._guesses += guesses

    def save(self, *, is_whole: bool) -> int:
        """Return how many words the run has added. Those of a stopped run are sorted in with the rest later."""
        count = 0
        if self._guesses:
            self._take_back()
            before = self.path.read_bytes() if self.path.is_file() else b""
            count = add_unknown_words(self.path, self._guesses)
            if count and not is_whole and self.path.read_bytes().startswith(before):
                self._append(digest=file_digest(self.path), bytes_before=len(before))
        if is_whole and self._journal:
            with suppress(OSError):  # its words are in the file, and are not added twice
                self._journal.unlink()
        return count

    def _take_back(self) -> None:
        """Unless someone has edited the file since."""
        if not self._provisional or self._provisional[0] != file_digest(self.path):
            return
        if size := self._provisional[1]:
            write_atomically(self.path, self.path.read_bytes()[:size])
        else:
            self.path.unlink()

    def _journal_lines(self) -> Iterator[Any]:
        lines = []
        with suppress(OSError):
            lines = self._journal.read_bytes().splitlines() if self._journal else []
        for line in lines:
            with suppress(ValueError, LookupError, TypeError, RecursionError):  # a kill may have cut it short
                if (fields := json.loads(line))["version"] == _VERSION:
                    yield fields

    def _append(self, **fields: object) -> None:
        if not self._journal:
            return
        try:
            self._journal.parent.mkdir(parents=True, exist_ok=True)
            with self._journal.open("a", encoding="ascii") as file:
                file.write(f"\n{json.dumps({'version': _VERSION, **fields})}\n")
        except OSError as error:
            raise InputError(f"{self._journal}: cannot be written: {error.strerror}") from error
