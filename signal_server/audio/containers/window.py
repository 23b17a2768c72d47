"""A stretch of a file that a decoder can take for a whole file."""

import io
import re
from typing import IO

_SEARCH_BYTES = 1 << 16
_LONGEST_MATCH_BYTES = 16


class Window:
    def __init__(self, file: IO[bytes], start: int, size: int, header: bytes = b"") -> None:
        """`header` is read in place of the first bytes."""
        self._file = file
        self._start = start
        self._header = header
        self._position = 0
        self.size = size

    def part(self, start: int, end: int | None = None) -> "Window":
        end = self.size if end is None else min(end, self.size)
        return Window(self._file, self._start + start, max(0, end - start))

    def with_header(self, header: bytes) -> "Window":
        return Window(self._file, self._start, self.size, header)

    def at(self, position: int, size: int) -> bytes:
        if not 0 <= position < self.size:
            return b""
        self._file.seek(self._start + position)
        content = self._file.read(min(size, self.size - position))
        if replaced := self._header[position : position + len(content)]:
            return replaced + content[len(replaced) :]
        return content

    def find(self, pattern: re.Pattern[bytes], start: int) -> int:
        """Where a short pattern next occurs, or else the size."""
        for position in range(start, self.size, _SEARCH_BYTES):
            if match := pattern.search(self.at(position, _SEARCH_BYTES + _LONGEST_MATCH_BYTES)):
                return position + match.start()
        return self.size

    def read(self, size: int = -1) -> bytes:
        content = self.at(self._position, self.size if size < 0 else size)
        self._position += len(content)
        return content

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """A damaged header can send a decoder to an impossible position, and an exception cannot pass through it."""
        position = offset + (0, self._position, self.size)[whence]
        if 0 <= position < 1 << 62:
            self._position = position
        return self._position

    def tell(self) -> int:
        return self._position
