"""One result for each recording: as a file in --output-dir, or on standard output."""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path

from tqdm import tqdm

from sonayomi.annotations.formats import Format
from sonayomi.annotations.writing import write_atomically
from sonayomi.commands.common import report
from sonayomi.corpus.recordings import Recording
from sonayomi.results import Reading


class ResultFiles:
    def __init__(self, arguments: argparse.Namespace, output_format: Format, recordings: list[Recording]) -> None:
        self._arguments = arguments
        self._format = output_format
        self._recordings = recordings
        self.kept = 0

    def pending(self, other_inputs: Collection[Path], on_failure: Callable[[str], object]) -> list[Recording]:
        """The recordings whose results may be written."""
        if not self._arguments.output_dir:
            return self._recordings
        inputs = {path.resolve() for path in (*other_inputs, *(recording.path for recording in self._recordings))}
        pending = []
        for recording in self._recordings:
            if (target := self.target(recording)).resolve() in inputs:
                on_failure(f"{target}: is an input, and is never replaced; use another --output-dir")
            elif target.exists() and not self._arguments.overwrite:
                self.kept += 1
            else:
                pending.append(recording)
        if self.kept:
            report(f"kept {self.kept} existing result{'s' * (self.kept > 1)}; --overwrite replaces them")
        return pending

    def target(self, recording: Recording) -> Path:
        return Path(self._arguments.output_dir, f"{recording.name}{self._format.extension}")

    def write(self, recording: Recording, reading: Reading) -> None:
        text = self._format.render(reading, str(recording.path))
        if self._arguments.output_dir:
            write_atomically(self.target(recording), text)
        elif len(self._recordings) > 1 and not self._format.names_its_audio:
            tqdm.write(f"# {recording.path}\n{text}")
        else:
            tqdm.write(text, end="")
