"""The one table of a run of `measure`: as a file in --output-dir, or on standard output."""

import sys

from sonayomi.annotations.formats.measure_table import DELIMITERS, Row, measure_rows, table_lines
from sonayomi.annotations.writing import write_atomically
from sonayomi.commands.common import UsageError, report
from sonayomi.corpus.origins import MadeFrom, restricted
from sonayomi.corpus.outputs import Outputs
from sonayomi.corpus.recorded import replace_unedited
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.speakers import Cast, shares
from sonayomi.corpus.spool import Spool
from sonayomi.corpus.staleness import Staleness, usable_record
from sonayomi.results import Reading

_PARTIAL_STEM = "measures.partial"


class TableFile:
    """Rows wait on disk, because the header is known only at the end: a user's rule may add a column anywhere."""

    def __init__(self, outputs: Outputs, format_name: str, made_from: MadeFrom) -> None:
        self._update = outputs.update
        self._made_from = made_from
        self._recordings: set[Recording] = set()
        self._delimiter = DELIMITERS[format_name]
        self._path = outputs.folder / f"measures.{format_name}" if outputs.folder else None
        if self._path and outputs.is_input(self._path):
            raise UsageError(f"{self._path}: is an input, and is never replaced; use another --output-dir")
        self.is_kept = False
        if self._path and outputs.keeps(self._path):
            staleness = Staleness(update=outputs.update, report=report)
            self.is_kept = not staleness.is_due(self._path, usable_record(self._path), made_from)
            if self.is_kept:
                report(f"kept the existing {self._path}, and measured nothing; --overwrite replaces it")
            staleness.summarise()
        self._spool = Spool[list[Row]]()
        self._tickets: list[int] = []
        self._names: set[str] = set()

    def add(self, cast: Cast, reading: Reading) -> None:
        file = str(cast.recording.path)
        rows = [
            row
            for speaker, own, ceiling_hz in shares(cast, reading)
            for row in measure_rows(own, file=file, speaker=speaker, ceiling_hz=ceiling_hz)
        ]
        self._names.update(*rows)
        self._recordings.add(cast.recording)
        self._tickets.append(self._spool.put(rows))

    def write(self, *, is_whole: bool) -> None:
        """A table that was cut short has another name, so that it neither passes for a whole one nor replaces one."""
        if not self._tickets:
            return
        rows = (row for ticket in self._tickets for row in self._spool.get(ticket))
        lines = table_lines(rows, names=self._names, delimiter=self._delimiter)
        path = self._path if is_whole or not self._path else self._path.with_stem(_PARTIAL_STEM)
        if path and is_whole:
            # Without the recordings that failed, so that an update tries them again.
            made_from = restricted(self._made_from, self._recordings)
            replace_unedited(path, lines, made_from, update=self._update, report=report)
            path.with_stem(_PARTIAL_STEM).unlink(missing_ok=True)
        elif path:
            write_atomically(path, lines)
        else:
            sys.stdout.writelines(lines)
            sys.stdout.flush()
        if not is_whole:
            count = len(self._tickets)
            report(f"stopped early: {path or 'the table'} has only {count} recording{'s' * (count > 1)}")

    def close(self) -> None:
        self._spool.close()
