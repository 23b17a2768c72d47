"""What the labelling commands share: a result for each recording, and for TextGrids, a list to review."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from sonayomi.commands.common import report
from sonayomi.commands.continuing import in_output_folder, saving_unknown_words
from sonayomi.commands.corpus_flags import checked_format, outputs_of
from sonayomi.commands.reviewing import ReviewNotes
from sonayomi.corpus.jobs import Reader
from sonayomi.corpus.origins import Origins
from sonayomi.corpus.readers import Aligner, Recognizer
from sonayomi.corpus.recorded import RecordedResults
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.runner import CorpusRunner
from sonayomi.corpus.transcribing import Transcriber
from sonayomi.results import Reading

_FILES_IN_SUMMARY = 20


class Labelling:
    def __init__(self, arguments: argparse.Namespace, runner: CorpusRunner) -> None:
        self._arguments = arguments
        self._runner = runner
        self._format = checked_format(arguments)
        self.recordings = runner.find(arguments.paths)
        is_reviewable = arguments.output_dir and arguments.format == "textgrid"
        self._review = ReviewNotes(arguments) if is_reviewable else None

    def run(
        self,
        reader: Aligner | Recognizer | Transcriber,
        *,
        other_inputs: Iterable[Path | None],
        unknown_words: Path | None = None,
    ) -> None:
        outputs = outputs_of(self._arguments, self.recordings, [*other_inputs, unknown_words])
        files = ResultFiles(outputs, self._format, recordings=len(self.recordings))
        recorded = reader.aligner if isinstance(reader, Transcriber) else reader
        transcripts = recorded.transcripts if isinstance(recorded, Aligner) else None
        with (
            in_output_folder(self._arguments, self._runner, self.recordings, recorded.options, transcripts) as origins,
            saving_unknown_words(unknown_words, self._arguments, self._runner),
        ):
            try:
                if origins:
                    self._into_folder(reader, files, origins)
                else:
                    self._runner.run(self.recordings, reader, files.write)
            finally:
                if self._review:
                    self._review.close()

    def _into_folder(self, reader: Reader, files: ResultFiles, origins: Origins) -> None:
        review = self._review
        approvals = review.approvals if review else lambda _: ()
        step = reader if isinstance(reader, Transcriber) else None
        folder = self._arguments.output_dir
        results = RecordedResults(files, folder, origins, report=report, approvals=approvals, earlier_step=step)

        def write(recording: Recording, reading: Reading) -> None:
            def list_places() -> None:
                if review and (textgrid := files.target(recording)):
                    review.add(recording.path, textgrid, reading)

            results.write(recording, reading, before_commit=list_places)

        pending = self._runner.pending(self.recordings, files, results.is_due)
        results.staleness.summarise()
        self._runner.run(pending, results.correcting(reader), write)

    def result_of(self, recording: Recording) -> Path | None:
        return ResultFiles(outputs_of(self._arguments), self._format, recordings=1).target(recording)

    def summarise(self, verb: str) -> None:
        """After a run over a folder or several files."""
        runner = self._runner
        if len(self.recordings) <= 1 and not any(path.is_dir() for path in self._arguments.paths):
            return
        counts = f"{len(runner.done)} {verb}, {runner.kept} kept, {runner.failed} failed"
        report(f"{counts}. Least certain first:" if runner.done else counts)
        for done in sorted(runner.done)[:_FILES_IN_SUMMARY]:
            doubts = f"  ({done.doubts} doubt{'s' * (done.doubts > 1)})" if done.doubts else ""
            report(f"  {done.certainty:.2f}  {done.path}{doubts}")

    def invite_review(self) -> None:
        if self._review:
            self._review.invite()
