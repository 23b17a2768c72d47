"""Keeps a long recording's bytes, samples or scores on disk, so that memory does not grow with it."""

import tempfile
import threading
from typing import IO

import numpy as np

from signal_server.features.arrays import Floats
from sonayomi_wire.errors import BusyError

_IN_MEMORY_BYTES = 4 << 20


def spooled_file() -> IO[bytes]:
    """It has no name, and is gone when it is closed."""
    return tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)


def append_to(file: IO[bytes], content: bytes) -> None:
    try:
        file.seek(0, 2)
        file.write(content)
        file.flush()
    except OSError as error:
        raise BusyError(f"the server has no room for the recording: {error.strerror}") from error


class Spool:
    """An array of floats that grows by rows."""

    def __init__(self, *row_shape: int, dtype: type[np.floating] = np.float32) -> None:
        self._file = spooled_file()
        self._lock = threading.Lock()
        self._row_shape = row_shape
        self._dtype = dtype
        self._row_bytes = np.dtype(dtype).itemsize * int(np.prod(row_shape))
        self._rows = 0

    def __len__(self) -> int:
        return self._rows

    def append(self, rows: Floats) -> None:
        with self._lock:
            append_to(self._file, rows.astype(self._dtype, copy=False).tobytes())
            self._rows += len(rows)

    def read(self, first: int, end: int) -> Floats:
        with self._lock:
            self._file.seek(first * self._row_bytes)
            content = bytearray(self._file.read((end - first) * self._row_bytes))
        return np.frombuffer(content, dtype=self._dtype).reshape(-1, *self._row_shape)

    def close(self) -> None:
        self._file.close()
