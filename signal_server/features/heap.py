"""Keeps freed memory for the next request, where the C library would give it back to the system at once."""

import ctypes
import platform

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for the options of mallopt
_KEPT_BYTES = 24 << 20
_LARGEST_KEPT_BLOCK_BYTES = 8 << 20


def keep_freed_memory() -> None:
    """Otherwise a sentence's arrays cost about a thousand page faults."""
    if platform.libc_ver()[0] == "glibc":
        set_option = ctypes.CDLL(None).mallopt
        set_option(_TRIM_THRESHOLD, _KEPT_BYTES)
        set_option(_MMAP_THRESHOLD, _LARGEST_KEPT_BLOCK_BYTES)
