"""Windows's path runs against a stand-in for PeekNamedPipe, which behaves as Windows documents it."""

import array
import errno
import os
import select
import stat
import sys
from types import SimpleNamespace

import pytest

from sonayomi_wire import pipes

fcntl = pytest.importorskip("fcntl")
termios = pytest.importorskip("termios")


def peek_named_pipe(descriptor):
    if not stat.S_ISFIFO(os.fstat(descriptor).st_mode):
        raise OSError(errno.EINVAL, "Incorrect function")
    is_readable = select.select([descriptor], [], [], 0)[0]
    fcntl.ioctl(descriptor, termios.FIONREAD, waiting := array.array("i", [0]))
    if is_readable and not waiting[0]:
        raise BrokenPipeError
    return waiting[0], 0


@pytest.fixture(autouse=True, params=["posix", "windows"])
def system(request, monkeypatch):
    if request.param == "windows":
        monkeypatch.setattr(pipes, "sys", SimpleNamespace(platform="win32"))
        monkeypatch.setattr(pipes, "select", None)
        monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(PeekNamedPipe=peek_named_pipe))
        monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))


def read(file):
    return pipes.read_what_has_come(file.fileno(), 4, wait_seconds=0.02)


def test_a_pipe_gives_nothing_then_what_was_written_then_its_end():
    reading_end, writing_end = os.pipe()
    with os.fdopen(reading_end, "rb") as reader:
        with os.fdopen(writing_end, "wb", buffering=0) as writer:
            assert read(reader) is None
            writer.write(b"a\r\n\x1abc")
            assert read(reader) == b"a\r\n\x1a"
        assert [read(reader), read(reader)] == [b"bc", b""]


def test_a_redirected_file_is_read_to_its_end(tmp_path):
    (tmp_path / "audio").write_bytes(b"abcdef")
    with (tmp_path / "audio").open("rb") as file:
        assert [read(file), read(file), read(file)] == [b"abcd", b"ef", b""]
