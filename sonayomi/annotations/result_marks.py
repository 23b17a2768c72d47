"""Tells a result that lies beside its recording from a transcript. They have the same name and the same formats."""

import os
from pathlib import Path

from sonayomi.annotations.writing import write_atomically

_MARK = "format_version = 1\n"


def _mark_path(file: Path) -> Path:
    return file.parent / ".sonayomi" / f"{file.name}.result"


def mark_if_beside(result: Path, audio: Path) -> None:
    """Call it before the result is written, so that a run which is killed leaves none unmarked."""
    if result.parent.resolve() == audio.parent.resolve():
        write_atomically(_mark_path(result), _MARK)


def is_marked_result(file: Path) -> bool:
    return os.path.isfile(_mark_path(file))  # noqa: PTH113 (Path.is_file raises in a folder that may not be read)
