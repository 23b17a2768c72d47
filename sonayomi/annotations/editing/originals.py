"""The copy that is kept of a file before its first edit."""

from pathlib import Path

from rule_server.for_clients import read_bytes
from sonayomi.annotations.writing import write_atomically

_ORIGINAL_SUFFIX = ".original"  # after the file's own, so that nothing takes the copy for a transcript or for labels


def original_of(path: Path) -> Path:
    return path.with_name(path.name + _ORIGINAL_SUFFIX)


def write_keeping_original(path: Path, content: str | bytes) -> None:
    if not original_of(path).exists():
        write_atomically(original_of(path), read_bytes(path))
    write_atomically(path.resolve(), content)  # a link stays a link
