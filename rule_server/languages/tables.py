"""Reads the versioned TOML tables of the knowledge base."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rule_server.languages.text_files import read_text
from sonayomi_wire.errors import InputError

SHIPPED_KNOWLEDGE = Path(__file__).parents[1] / "knowledge"
FORMAT_VERSION = 1
SYMBOL = re.compile(r'(?!nil$)[^\s\d"();&|<~?$.+-][^\s"();&|<~]*')  # what CLIPS reads as one plain symbol


@dataclass(frozen=True)
class Table:
    path: Path
    text: str
    entries: dict[str, Any]

    def error(self, key: str, problem: str) -> InputError:
        """A mistake in an entry, at the line that opens it."""
        opening = re.search(rf'^[ \t]*\[?([\w.-]*\.)?"?{re.escape(key)}"?[ \t]*[\]=]', self.text, re.MULTILINE)
        line = self.text.count("\n", 0, opening.start()) + 1 if opening else 1
        return InputError(f"{self.path}:{line}: {key}: {problem}")


def read_table(path: Path) -> Table:
    text = read_text(path)
    try:
        entries = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(f"{path}:{line[1] if line else len(text.splitlines())}: {error}") from error
    table = Table(path, text, entries)
    if (version := entries.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise table.error("format_version", f"this release reads version {FORMAT_VERSION}, not {version!r}")
    return table


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
