"""Manifests: tables of recordings, with their speakers, splits and phonemes."""

import csv
import io
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rule_server.for_clients import read_text
from sonayomi_wire.errors import InputError


@dataclass(frozen=True)
class Entry:
    id: str
    audio: Path
    speaker: str
    phones: tuple[str, ...]
    text: str = ""


def _split_line(line: str, delimiter: str) -> list[str]:
    cells = line.split(delimiter)
    # Our tables are unquoted, so a quote is text, unless a spreadsheet wrapped whole cells in them.
    is_wrapped = (cell[0] == cell[-1] == '"' for cell in cells if '"' in cell)
    if '"' in line and (delimiter != "\t" or all(is_wrapped)):
        with suppress(csv.Error):  # such as a cell past that module's limit of length
            cells = next(csv.reader(io.StringIO(line), delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def read_rows(path: Path, required: Sequence[str], language: str | None = None) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row with its line number. The header is the first line that has the required columns."""
    lines = enumerate(read_text(path, language=language).split("\n"), start=1)
    for _, line in lines:
        delimiter = max("\t,;", key=line.count)
        header = [name.lower() for name in _split_line(line, delimiter)]
        if set(required) <= set(header):
            break
    else:
        raise InputError(f"{path}: no header line with the columns {', '.join(required)}")
    for number, line in lines:
        cells = _split_line(line, delimiter)
        while len(cells) < len(header) and line.count('"') % 2 and (more := next(lines, None)):
            line = f"{line} {more[1]}"  # a spreadsheet quotes a cell that has a line break in it
            cells = _split_line(line, delimiter)
        if not any(cells) or line.startswith("```"):  # a table may be pasted with Markdown's fences
            continue
        if any(cells[len(header) :]):
            raise InputError(f"{path}:{number}: {len(cells)} cells, but the header has {len(header)}")
        row = dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
        if empty := [name for name in required if not row[name]]:
            raise InputError(f"{path}:{number}: no {' or '.join(empty)}")
        yield number, row


def _split_key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def has_split(path: Path, split: str, *, language: str | None = None) -> bool:
    return any(_split_key(row.get("split", "")) == split for _, row in read_rows(path, ["id", "audio"], language))


def read_manifest(path: Path, *, split: str | None, language: str | None = None) -> list[Entry]:
    """Return the entries of one split. A manifest without a `split` column is all one split."""
    entries = []
    splits = set()
    lines_by_id = dict[str, int]()
    for number, row in read_rows(path, ["id", "audio"], language):
        if (first := lines_by_id.setdefault(row["id"], number)) != number:
            raise InputError(f"{path}:{number}: the id {row['id']!r} is already on line {first}")
        splits.add(row.get("split", ""))
        if split is None or _split_key(row.get("split", split)) == _split_key(split):
            audio = path.parent / row["audio"].replace("\\", "/")
            phones = tuple(row.get("phones", "").split())
            entries.append(
                Entry(row["id"], audio, row.get("speaker", ""), phones, row.get("text", "").replace("\u00a0", " "))
            )
    if not entries:
        known = f" in the split {split!r}; it has {', '.join(sorted(splits))}" if splits else ""
        raise InputError(f"{path}: no recordings{known}")
    return entries
