"""How large and how deeply nested a transcript may be. docs/interviews.md states these."""

from pathlib import Path

from rule_server.for_clients import read_text
from sonayomi_wire.errors import InputError

MOST_XML_MEGABYTES = 64
MOST_SUBTITLE_MEGABYTES = 8
DEEPEST_NESTING = 32


def read_limited_text(path: Path, *, megabytes: int, language: str | None = None) -> str:
    """A file that is too large is refused before any of it is read."""
    if path.is_file() and path.stat().st_size > megabytes * 1_000_000:
        raise InputError(f"{path}: larger than the limit of {megabytes} MB for this format")
    return read_text(path, language=language)
