"""Finds the recordings that paths stand for, and names their results."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

AUDIO_SUFFIX = re.compile(r"\.(wave?|flac|mp3|og[ga]|opus|aif[fc]?|au|caf|sph|nist|m4a|aac|webm)", re.IGNORECASE)


class Recording(NamedTuple):
    path: Path
    name: Path  # of its result inside the output folder, without an extension


def _audio_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if AUDIO_SUFFIX.fullmatch(path.suffix) and not is_hidden and not path.is_dir():
            yield path


def find_recordings(paths: Sequence[Path]) -> tuple[list[Recording], list[str]]:
    """Return the recordings, each with a name of its own, and a message for each path that gave none."""
    found: dict[Path, tuple[Path, Path]] = {}
    problems = []
    for path in paths:
        if not path.exists():
            problems.append(f"{path}: no such file or folder")
        elif not path.is_dir():
            found.setdefault(path.absolute(), (path, Path(path.name)))
        elif files := list(_audio_in(path)):
            found |= {file.absolute(): (file, file.relative_to(path)) for file in files}
        else:
            problems.append(f"{path}: the folder has no audio files")

    # Clashing names first keep their audio's extension, then take the folders that tell them apart.
    names = {key: relative.with_suffix("") for key, (_, relative) in found.items()}
    if clashing := _clashing(names):
        names |= {key: found[key][1] for key in clashing}
    if clashing := _clashing(names):
        root = os.path.commonpath([os.path.normpath(key) for key in clashing])
        names |= {key: Path(os.path.normpath(key)).relative_to(root) for key in clashing}
    return [Recording(path, names[key]) for key, (path, _) in found.items()], problems


def _clashing(names: dict[Path, Path]) -> list[Path]:
    """Case is ignored, as some file systems ignore it."""
    counts = Counter(str(name).casefold() for name in names.values())
    return [key for key, name in names.items() if counts[str(name).casefold()] > 1]
