"""What `recognize` and `align` share: a result for each recording, and for TextGrids, a list to review."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from sonayomi.commands.corpus_flags import checked_format, outputs_of
from sonayomi.commands.reviewing import ReviewNotes
from sonayomi.corpus.jobs import Reader
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.runner import CorpusRunner
from sonayomi.results import Reading


class Labelling:
    def __init__(self, arguments: argparse.Namespace, runner: CorpusRunner) -> None:
        self._arguments = arguments
        self._runner = runner
        self._format = checked_format(arguments)
        self.recordings = runner.find(arguments.paths)
        is_reviewable = arguments.output_dir and arguments.format == "textgrid"
        self._review = ReviewNotes(arguments) if is_reviewable else None

    def run(self, reader: Reader, *, other_inputs: Iterable[Path | None]) -> None:
        outputs = outputs_of(self._arguments, self.recordings, other_inputs)
        files = ResultFiles(outputs, self._format, recordings=len(self.recordings))

        def write(recording: Recording, reading: Reading) -> None:
            # The list comes first, since a resumed run would not come back to a result that exists.
            if self._review and (textgrid := files.target(recording)):
                self._review.add(recording.path, textgrid, reading)
            files.write(recording, reading)

        try:
            self._runner.run(self._runner.pending(self.recordings, files), reader, write)
        finally:
            if self._review:
                self._review.close()

    def invite_review(self) -> None:
        if self._review:
            self._review.invite()
