"""A user's table from letters to phones, and a language's inventory of phones."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from rule_server.for_clients import IPA, Letters, language_for, read_text
from sonayomi_wire.errors import InputError

_VERSION = re.compile(r"#?\s*format_version\s*[=\t ]\s*(\d+)\s*")
_FORMAT_VERSION = 1
_HEADING = re.compile(r"(?:letters?|graphemes?|spelling|orthography)\s", re.IGNORECASE)
_SILENT = ("-", "∅", "NULL")


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(read_text(path, language=IPA).split("\n"), start=1):
        if version := _VERSION.fullmatch(line):
            if int(version[1]) != _FORMAT_VERSION:
                raise InputError(
                    f"{path}:{number}: its format is {version[1]}, and this release reads {_FORMAT_VERSION}"
                )
        elif line.strip() and not line.lstrip().startswith("#"):
            yield number, line


def read_letters(path: str | os.PathLike[str]) -> dict[str, str]:
    """Read a table with `letters<TAB>phones` on each line. See docs/languages.md.

    Parameters
    ----------
    path
        The file.

    Raises
    ------
    InputError
        If the file cannot be read, is empty, has phones that are not IPA, or gives the same letters two values.

    """
    table: dict[str, str] = {}
    for number, line in _lines(Path(path)):
        if not table and _HEADING.match(line):
            continue
        cells = line.split("\t") if "\t" in line else line.split(maxsplit=1)
        if len(cells) < 2:
            raise InputError(f"{path}:{number}: {line[:20]!r} has no phones; write - for a silent letter")
        letters = cells[0].strip()
        phones = "" if cells[1].strip() in _SILENT else cells[1].strip()
        try:
            Letters({letters: phones})
        except InputError as error:
            raise InputError(f"{path}:{number}: {error}") from None
        if table.setdefault(letters, phones) != phones:
            raise InputError(f"{path}:{number}: {letters!r} is listed twice; a dictionary can give a word's variants")
    if not table:
        raise InputError(f"{path}: the table of letters is empty")
    return table


def read_phones(path: Path) -> list[str]:
    """An inventory: phones in IPA, with spaces, commas or line ends between."""
    items = (item.strip("/[]") for _, line in _lines(path) for item in line.replace(",", " ").split())
    phones = list(filter(None, items))
    try:
        language_for(IPA).inventory(phones)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return phones
