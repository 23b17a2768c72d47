"""Keeps what a run needs later on disk, so that memory does not grow with the corpus."""

import os
import pickle
import tempfile
import threading
from typing import Generic, TypeVar

from sonayomi_wire.errors import SonayomiError

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """The file has no name and ends with the process, so only what this process pickled is ever loaded."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        self._lock = threading.Lock()

    def put(self, item: Item) -> int:
        """Return the ticket for `get`."""
        try:
            with self._lock:
                ticket = self._file.seek(0, os.SEEK_END)
                self._file.write(pickle.dumps(item))
                self._file.flush()
        except OSError as error:
            raise SonayomiError(f"{tempfile.gettempdir()}: cannot hold the results: {error.strerror}") from error
        return ticket

    def get(self, ticket: int) -> Item:
        with self._lock:
            self._file.seek(ticket)
            item: Item = pickle.load(self._file)
        return item

    def close(self) -> None:
        self._file.close()
