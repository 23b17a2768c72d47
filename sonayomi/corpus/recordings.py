"""Finds the recordings that paths stand for, and names their results."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

_SOUND = "wave?|flac|mp[23]|og[ga]|opus|aif[fc]?|au|caf|sph|nist|m4[ab]|aac|mka|wma"
_VIDEO = "mp4|m4v|mov|3gp|mkv|webm|ogv|avi|mpe?g|mts|m2ts|wmv|flv"
AUDIO_SUFFIX = re.compile(rf"\.({_SOUND}|{_VIDEO})", re.IGNORECASE)
# A WebM file is as often a browser's sound recording as a video, so it never gives way.
_VIDEO_SUFFIX = re.compile(rf"\.(?!webm)({_VIDEO})", re.IGNORECASE)


class Recording(NamedTuple):
    path: Path
    name: Path  # of its result inside the output folder, without an extension

    @classmethod
    def alone(cls, path: Path) -> "Recording":
        """One that is read by itself, so that its name can clash with no other."""
        return cls(path, Path(path.stem))


def _audio_in(folder: Path) -> Iterator[Path]:
    """A video is left out where a sound file has its name: that is its sound track, and they share a transcript."""
    media = list(_media_in(folder))
    sounds = {str(path.with_suffix("")).casefold() for path in media if not _VIDEO_SUFFIX.fullmatch(path.suffix)}
    for path in media:
        if not _VIDEO_SUFFIX.fullmatch(path.suffix) or str(path.with_suffix("")).casefold() not in sounds:
            yield path


def _media_in(folder: Path) -> Iterator[Path]:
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
