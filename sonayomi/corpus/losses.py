"""Keeps what an update could not carry over: a table that names each correction, and the file that had it."""

from collections.abc import Sequence
from pathlib import Path

from sonayomi.annotations.formats.tables import text_cell
from sonayomi.annotations.writing import write_atomically
from sonayomi.corpus.digests import digest_of
from sonayomi.corpus.edits import Loss
from sonayomi.corpus.locks import STATE_FOLDER
from sonayomi_wire.errors import InputError

LOSSES_NAME = "lost-corrections.tsv"
_VERSION = "1"
_COLUMNS = ("result", "tier", "seconds", "correction", "reason", "earlier_file", "version")


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def keep_earlier(result: Path) -> Path:
    """Copy a result that is about to be replaced. The copy's folder is named by its content, so none is replaced."""
    content = _content(result)
    copy = result.parent / STATE_FOLDER / "earlier" / digest_of(content)[:8] / result.name
    write_atomically(copy, content)
    return copy


def add_losses(folder: Path, result: Path, losses: Sequence[Loss], earlier: Path) -> None:
    """A line that is there is not added again, as a run that was killed at this point would."""
    path = folder / LOSSES_NAME
    content = _content(path) if path.exists() else _line(_COLUMNS)
    present = set(content.splitlines())
    names = [each.relative_to(folder).as_posix() for each in (result, earlier)]
    lines = [
        _line([names[0], loss.tier, f"{loss.seconds:.4f}", loss.what, loss.reason, names[1], _VERSION])
        for loss in losses
    ]
    line_end = b"" if content.endswith(b"\n") else b"\n"
    write_atomically(path, b"".join([content, line_end, *(line for line in lines if line[:-1] not in present)]))


def _line(cells: Sequence[str]) -> bytes:
    text = "\t".join(text_cell(cell) for cell in cells)
    return f"{text}\n".encode(errors="backslashreplace")
