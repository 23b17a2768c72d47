"""A user's table from letters to phones, and a language's inventory of phones."""

import csv
import os
import re
from collections.abc import Iterator
from itertools import dropwhile
from pathlib import Path
from statistics import mode

from rule_server.for_clients import IPA, Letters, language_for, read_text
from sonayomi_wire.errors import InputError

_VERSION = re.compile(r'"?#?\s*format_version[\s",;=]+(\d+)[\s",;]*')
_FORMAT_VERSION = 1
_NO_ENTRY = re.compile(r'\s*"?#.*|[\s",;]*|"?sep=.*', re.DOTALL)  # a comment, an empty row, or a hint to Excel
_FIRST_CELL = re.compile(r'\s*(?:"(?:[^"]|"")*"|[^\s,;]+)\s*([,;])')
_LETTERS_HEADING = re.compile(r"letters?|graphemes?|spelling|orthography", re.IGNORECASE)
_PHONES_HEADING = re.compile(r"ipa|phones?|phonemes?|sounds?|pronunciation", re.IGNORECASE)
_SILENT = ("-", "'-", "∅", "NULL")


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(read_text(path, language=IPA).split("\n"), start=1):
        if version := _VERSION.fullmatch(line):
            if int(version[1]) != _FORMAT_VERSION:
                raise InputError(
                    f"{path}:{number}: its format is {version[1]}, and this release reads {_FORMAT_VERSION}"
                )
        elif not _NO_ENTRY.fullmatch(line):
            yield number, line


def _usual_delimiter(lines: list[str]) -> str:
    """The comma or semicolon that most often ends a first cell. With neither, a tab."""
    found = [first[1] for line in lines if "\t" not in line and (first := _FIRST_CELL.match(line))]
    return mode(found) if found else "\t"


def _cells(line: str, usual_delimiter: str) -> list[str]:
    """A line with no delimiter is parted at its first space."""
    delimiter = "\t" if "\t" in line else usual_delimiter
    if delimiter not in line:
        return line.strip().split(maxsplit=1)
    try:
        cells = next(csv.reader([line.rstrip(" ")], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:  # a lone quotation mark is a letter
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """Each line's number, with its letters and its phones. What stands above the columns' names is a title."""
    lines = dict(_lines(path))
    delimiter = _usual_delimiter(list(lines.values()))
    rows = [(number, _cells(line, delimiter)) for number, line in lines.items()]
    for place, (_, names) in enumerate(rows):
        letters_column = _column(names, _LETTERS_HEADING)
        phones_column = _column(names, _PHONES_HEADING)
        if letters_column is not None and phones_column is not None:
            columns = (letters_column, phones_column)
            return [(number, [row[at] for at in columns if at < len(row)]) for number, row in rows[place + 1 :]]
    return list(dropwhile(lambda row: _LETTERS_HEADING.fullmatch(row[1][0].partition(" ")[0]), rows))


def _column(names: list[str], heading: re.Pattern[str]) -> int | None:
    return next((place for place, name in enumerate(names) if heading.fullmatch(name)), None)


def read_letters(path: str | os.PathLike[str]) -> dict[str, str]:
    """Read a table with letters and their phones on each line, parted by a tab, a comma or a semicolon.

    See docs/languages.md.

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
    for number, cells in _rows(Path(path)):
        if len(cells) < 2:
            raise InputError(f"{path}:{number}: {''.join(cells)[:20]!r} has no phones; write - for a silent letter")
        letters = cells[0]
        phones = "" if cells[1] in _SILENT else cells[1]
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
    items = (item.strip('/[]"') for _, line in _lines(path) for item in re.split(r"[\s,;]", line))
    phones = list(filter(None, items))
    try:
        language_for(IPA).inventory(phones)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return phones
