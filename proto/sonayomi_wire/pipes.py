"""Reads a pipe without ever waiting inside the read.

On Windows `select` takes only sockets, and a read that waits on standard input stalls the loading of any library
that looks at it, as numpy's does.
"""

import os
import select
import sys
import time

# Sent to a child's standard input where there is no SIGTERM to send.
STOP_REQUEST = b"\x03"
_PEEK_SECONDS = 0.01


def read_what_has_come(descriptor: int, most_bytes: int, *, wait_seconds: float) -> bytes | None:
    """None if nothing comes in time, and no bytes once the writer has closed its end."""
    return os.read(descriptor, most_bytes) if _becomes_readable(descriptor, wait_seconds) else None


def _becomes_readable(descriptor: int, wait_seconds: float) -> bool:
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        deadline = time.monotonic() + wait_seconds
        try:
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor))[0]:
                if time.monotonic() >= deadline:
                    return False
                time.sleep(_PEEK_SECONDS)
        except OSError:  # a closed pipe or a plain file, and a read of neither waits
            return True
        return True
    return bool(select.select([descriptor], [], [], wait_seconds)[0])
