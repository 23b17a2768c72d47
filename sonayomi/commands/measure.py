"""Measure each phoneme's duration, pitch, formants, voice onset time and more, as one table."""

import argparse
import os
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path

from sonayomi.annotations.formats import FORMATS, doubt_text
from sonayomi.annotations.formats.measure_table import DELIMITERS
from sonayomi.commands.align import add_transcript_arguments, report_channels, save_unknown_words, unknown_words_file
from sonayomi.commands.chart_files import ChartFiles
from sonayomi.commands.common import UsageError, report
from sonayomi.commands.labelling import add_labelling_arguments, check_channel, open_any_client
from sonayomi.commands.table_file import TableFile
from sonayomi.corpus.ordered import LANES
from sonayomi.corpus.progress import ProgressBar
from sonayomi.corpus.readers import Measurer
from sonayomi.corpus.recordings import Recording, find_recordings
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.speaker_pool import CorpusRun
from sonayomi.corpus.speakers import FOLDER, Cast
from sonayomi.results import Reading
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

_LOWEST_CEILING_HZ, _HIGHEST_CEILING_HZ = 3000, 8000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_transcript_arguments(parser)
    parser.add_argument(
        "--keep-boundaries", action="store_true", help="measure the phones of the TextGrid or label file as they are"
    )
    parser.add_argument(
        "--labels-dir", type=Path, metavar="DIR", help="keep the boundaries of the files here, not beside the audio"
    )
    parser.add_argument(
        "--speaker-from",
        metavar=f"{FOLDER}|REGEX",
        help="where a transcript names nobody: the folder's name, or what this finds in the file's name"
        " (default: each file is its own speaker)",
    )
    parser.add_argument(
        "--formant-ceiling", type=float, metavar="HZ", help="for every speaker (default: chosen from each voice)"
    )
    parser.add_argument("--plot", action="store_true", help="draw vowel charts and voice onset times in --output-dir")
    add_labelling_arguments(parser, [*DELIMITERS, "json", "textgrid"])


def _check(arguments: argparse.Namespace) -> None:
    check_channel(arguments)
    if arguments.explain and arguments.format != "json":
        raise UsageError(f"the {arguments.format} format has no room for --explain; use json")
    if arguments.plot and not arguments.output_dir:
        raise UsageError("--plot needs --output-dir, for its pictures")
    ceiling_hz = arguments.formant_ceiling
    if ceiling_hz is not None and not _LOWEST_CEILING_HZ <= ceiling_hz <= _HIGHEST_CEILING_HZ:
        raise UsageError(f"--formant-ceiling is from {_LOWEST_CEILING_HZ} to {_HIGHEST_CEILING_HZ} Hz")
    if arguments.output_dir:  # a table is written last, which is too late to find that it cannot be
        nearest = next(
            path for path in (arguments.output_dir, *arguments.output_dir.absolute().parents) if path.exists()
        )
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise UsageError(f"{arguments.output_dir}: is not a folder that can be written to")


class _Run:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._measurer = Measurer(arguments)
        self._recordings, problems = find_recordings(arguments.paths)
        self.measured = self.failed = 0
        for problem in problems:
            self._fail(problem)
        inputs = [*(each.path for each in self._recordings), *self._measurer.find_inputs(self._recordings)]
        inputs += filter(None, [arguments.letters])
        self._unknown_words = unknown_words_file(arguments, inputs)
        self._inputs = [*inputs, *filter(None, (arguments.dictionary, self._unknown_words))]
        self._guesses: list[tuple[str, str]] = []
        self._charts = ChartFiles(arguments.output_dir, overwrite=arguments.overwrite) if arguments.plot else None

    def into_table(self) -> None:
        with closing(TableFile(self._arguments, self._inputs)) as table:
            is_whole = False
            try:
                self._measure([] if table.is_kept else self._recordings, table.add)
                is_whole = True
            finally:
                table.write(is_whole=is_whole)

    def into_files(self) -> None:
        files = ResultFiles(self._arguments, FORMATS[self._arguments.format], self._recordings)
        pending = files.pending(self._inputs, self._fail)
        if files.kept and pending:
            report("speakers' ceilings, Lobanov values and charts come only from the recordings measured now")
        self._measure(pending, lambda cast, reading: files.write(cast.recording, reading))

    def finish(self) -> None:
        if self._charts and self.measured:
            self._charts.write()
        if len(self._recordings) > 1:
            report(f"{self.measured} measured, {self.failed} failed")

    def _casts(self, recordings: list[Recording]) -> list[Cast]:
        casts = []
        for recording in recordings:
            try:
                casts.append(self._measurer.cast(recording))
            except InputError as error:
                self._fail(error)
        if unread := [recording.path for recording in recordings if self._measurer.is_recognised(recording)]:
            others = f" and {len(unread) - 1} more" * (len(unread) > 1)
            report(f"{unread[0]}{others}: no transcript, so the phonemes are recognised")
        return casts

    def _measure(self, recordings: list[Recording], write: Callable[[Cast, Reading], None]) -> None:
        if not (casts := self._casts(recordings)):
            return
        with (
            closing(CorpusRun(casts, fixed_ceiling_hz=self._arguments.formant_ceiling)) as corpus,
            open_any_client(self._arguments, len(casts)) as client,
            closing(ProgressBar(len(casts))) as bar,
        ):
            trackers = {cast.recording: bar.tracker() for cast in casts}

            def measure(cast: Cast, ceilings_hz: Mapping[str, float]) -> Reading:
                try:
                    return self._measurer(client, cast.recording, ceilings_hz, trackers[cast.recording])
                finally:
                    trackers[cast.recording](1.0)

            try:
                for cast, outcome in corpus.outcomes(measure, lanes=getattr(client, "lanes", LANES)):
                    self._take(cast, outcome, write)
            except (KeyboardInterrupt, UnavailableError):
                # As files, these would be kept by the next run, though they are normalised over too few vowels.
                if self._arguments.format in DELIMITERS:
                    for cast, outcome in corpus.leftovers():
                        self._take(cast, outcome, write)
                raise
            finally:
                save_unknown_words(self._unknown_words, self._guesses)

    def _take(self, cast: Cast, outcome: Reading | SonayomiError, write: Callable[[Cast, Reading], None]) -> None:
        if isinstance(outcome, SonayomiError):
            self._fail(outcome)
            return
        try:
            write(cast, outcome)
        except InputError as error:
            self._fail(error)
            return
        self.measured += 1
        self._guesses += outcome.guesses
        if self._charts:
            self._charts.add(cast, outcome)
        for doubt in outcome.doubts:
            report(f"{cast.recording.path}: {doubt_text(doubt)}")
        if self._arguments.channel is None:
            report_channels(cast.recording.path, outcome)

    def _fail(self, problem: object) -> None:
        report(problem)
        self.failed += 1


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    measuring = _Run(arguments)
    if arguments.format in DELIMITERS:
        measuring.into_table()
    else:
        measuring.into_files()
    measuring.finish()
    return 1 if measuring.failed else 0
