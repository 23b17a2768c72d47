"""The one way that results reach the disk."""

import os
from pathlib import Path

from sonayomi_wire.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """An interrupted run leaves the old file or the new one, never half of either."""
    partial = path.with_name(f".{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
