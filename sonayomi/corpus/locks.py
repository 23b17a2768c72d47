"""Keeps two programs from writing the same files. The system frees the locks of a program that dies."""

import errno
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from sonayomi_wire.errors import InputError

STATE_FOLDER = ".sonayomi"  # hidden, so that nothing in it is taken for a recording or a result
# Where not even a lock can be written, no result can be, and that failure has its own message.
_CANNOT_WRITE = (errno.EACCES, errno.EROFS, errno.ENOTDIR, errno.EEXIST)


@lru_cache(maxsize=256)
def _lock(path: Path) -> BaseFileLock:
    """One object for each file, so that the thread which holds it can take it again."""
    return FileLock(path)


@contextmanager
def _holding(path: Path, on_wait: Callable[[], object]) -> Iterator[None]:
    with ExitStack() as held:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            lock = _lock(path.resolve())
            try:
                held.enter_context(lock.acquire(blocking=False))
            except Timeout:
                on_wait()
                held.enter_context(lock.acquire())
        except OSError as error:
            if error.errno not in _CANNOT_WRITE:
                raise InputError(f"{path}: cannot be locked: {error.strerror}") from error
        yield


@contextmanager
def running_in(folder: Path, report: Callable[[str], object]) -> Iterator[None]:
    """For the whole of a run into an output folder. A second run waits. A review does not take this lock."""
    with _holding(folder / STATE_FOLDER / "run.lock", lambda: report(f"{folder}: waiting for another run to end")):
        yield


@contextmanager
def editing(path: Path) -> Iterator[None]:
    """For the moment in which a result or the review list is read, changed and written. It may be nested.

    A run takes it only while it replaces that file, so an open review never waits for long.
    """
    with _holding(path.parent / STATE_FOLDER / "edit.lock", lambda: None):
        yield
