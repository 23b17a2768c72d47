"""Measure each phoneme's duration, pitch, formants, voice onset time and more, as one table."""

import argparse
import os
import re
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from sonayomi.annotations.formats import FORMATS
from sonayomi.annotations.formats.measure_table import DELIMITERS
from sonayomi.commands.chart_files import ChartFiles
from sonayomi.commands.common import UsageError, as_usage_error, report
from sonayomi.commands.continuing import in_output_folder, saving_unknown_words
from sonayomi.commands.corpus_flags import add_corpus_flags, check_channel, outputs_of, runner_of
from sonayomi.commands.request_options import options_of
from sonayomi.commands.table_file import TableFile
from sonayomi.commands.transcript_flags import (
    add_transcript_flags,
    transcripts_of,
    unknown_words_file,
)
from sonayomi.corpus.companions import Companions
from sonayomi.corpus.jobs import Reader
from sonayomi.corpus.origins import Origins
from sonayomi.corpus.readers import Measurer
from sonayomi.corpus.recorded import RecordedResults
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.reviewed import restore_reviewed
from sonayomi.corpus.sources import LabelSource, TranscriptSource
from sonayomi.corpus.speakers import FOLDER, Cast, SpeakerSource, cast_of, with_own_numbered_speakers
from sonayomi.options import MeasureOptions
from sonayomi.results import Reading
from sonayomi_wire.errors import InputError
from sonayomi_wire.pitch_range import check_pitch_range

_LOWEST_CEILING_HZ = 3000
_HIGHEST_CEILING_HZ = 8000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_transcript_flags(parser)
    parser.add_argument(
        "--keep-boundaries",
        action="store_true",
        help="measure the phones of the TextGrid, ELAN or label file as they are",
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
    parser.add_argument("--pitch-range", metavar="LOW-HIGH", help="where to look for pitch, in Hz (default: 60-800)")
    parser.add_argument("--plot", action="store_true", help="draw vowel charts and voice onset times in --output-dir")
    add_corpus_flags(parser, MeasureOptions, [*DELIMITERS, "json", "textgrid"])


def _check(arguments: argparse.Namespace) -> None:
    check_channel(arguments)
    if arguments.explain and arguments.format != "json":
        raise UsageError(f"the {arguments.format} format has no room for --explain; use json")
    if arguments.plot and not arguments.output_dir:
        raise UsageError("--plot needs --output-dir, for its pictures")
    ceiling_hz = arguments.formant_ceiling
    if ceiling_hz is not None and not _LOWEST_CEILING_HZ <= ceiling_hz <= _HIGHEST_CEILING_HZ:
        raise UsageError(f"--formant-ceiling is from {_LOWEST_CEILING_HZ} to {_HIGHEST_CEILING_HZ} Hz")
    # A table is written last, which is too late to find that it cannot be.
    if arguments.output_dir and not _can_write_in(arguments.output_dir):
        raise UsageError(f"{arguments.output_dir}: is not a folder that can be written to")


def _can_write_in(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    return nearest.is_dir() and os.access(nearest, os.W_OK)


def _speaker_source(flag: str | None) -> SpeakerSource | None:
    try:
        return flag if flag is None or flag == FOLDER else re.compile(flag)
    except re.error as error:
        raise UsageError(f"--speaker-from is `{FOLDER}` or a regular expression: {error}") from None


def _pitch_range_hz(flag: str | None) -> tuple[float, float] | None:
    if flag is None:
        return None
    try:
        low_hz, high_hz = map(float, flag.split("-"))
    except ValueError:
        raise UsageError(f"--pitch-range is two numbers of Hz, such as 75-500, and not {flag!r}") from None
    with as_usage_error():
        check_pitch_range((low_hz, high_hz))
    return low_hz, high_hz


def _source(arguments: argparse.Namespace) -> TranscriptSource | LabelSource:
    transcripts = transcripts_of(arguments)
    if not arguments.keep_boundaries and arguments.labels_dir is None:
        return transcripts
    if not transcripts.reads_files:
        raise UsageError("--text and --phonemes cannot go with --keep-boundaries, which aligns nothing")
    if arguments.labels_dir and not arguments.labels_dir.is_dir():
        raise UsageError(f"{arguments.labels_dir}: no such folder")
    return LabelSource(
        folder=arguments.labels_dir,
        language=transcripts.language,
        tiers=transcripts.tiers,
        takes_language_from_file=transcripts.takes_language_from_file,
    )


class _Measuring:
    def __init__(self, arguments: argparse.Namespace) -> None:
        options = replace(options_of(arguments, MeasureOptions), pitch_range_hz=_pitch_range_hz(arguments.pitch_range))
        self._arguments = arguments
        self._format = arguments.format
        self._speaker_source = _speaker_source(arguments.speaker_from)
        self._measurer = Measurer(options, _source(arguments), report)
        self._runner = runner_of(arguments)
        self._recordings = self._runner.find(arguments.paths)
        transcripts = self._measurer.source.find(self._recordings)
        restore_reviewed(transcripts, report)
        self._unknown_words = unknown_words_file(arguments, self._recordings, transcripts)
        other_inputs = [*transcripts, arguments.letters, arguments.dictionary, self._unknown_words]
        self._outputs = outputs_of(arguments, self._recordings, other_inputs)
        self._charts = ChartFiles(arguments.output_dir, self._outputs) if arguments.plot else None

    def run(self) -> int:
        measurer = self._measurer
        with (
            in_output_folder(
                self._arguments, self._runner, self._recordings, measurer.options, measurer.source
            ) as origins,
            saving_unknown_words(self._unknown_words, self._arguments, self._runner),
        ):
            if self._format in DELIMITERS:
                self._into_table(origins)
            else:
                self._into_files(origins)
        if len(self._recordings) > 1:
            report(f"{len(self._runner.done)} measured, {self._runner.failed} failed")
        return self._runner.exit_status

    def _into_table(self, origins: Origins | None) -> None:
        made_from = origins.of_all(self._recordings) if origins else {}
        with closing(TableFile(self._outputs, self._format, made_from)) as table:
            if table.is_kept:
                return
            is_whole = False
            try:
                self._measure(self._casts(self._recordings), self._measurer, table.add, writes_leftovers=True)
                is_whole = True
            finally:
                table.write(is_whole=is_whole)

    def _into_files(self, origins: Origins | None) -> None:
        """Leftovers are not written: the next run would keep them, though they are normalised over too few vowels."""
        files = ResultFiles(self._outputs, FORMATS[self._format], recordings=len(self._recordings))
        casts = self._casts(self._recordings)
        if origins is None:
            self._measure(casts, self._measurer, lambda cast, reading: files.write(cast.recording, reading))
            return
        companions = Companions(casts, origins)
        folder = self._arguments.output_dir
        results = RecordedResults(files, folder, origins, report=report, shared_inputs=companions.inputs)
        pending = set(self._runner.pending([cast.recording for cast in casts], files, results.is_due))
        results.staleness.summarise()

        def write(cast: Cast, reading: Reading) -> None:
            if cast.recording in pending:
                results.write(cast.recording, reading)
            else:
                results.pass_over(cast.recording)

        draws_charts = self._charts and (pending or self._charts.are_missing)  # they show the whole corpus
        self._measure(casts if draws_charts else companions.of(pending), results.correcting(self._measurer), write)

    def _measure(
        self,
        casts: list[Cast],
        reader: Reader,
        write: Callable[[Cast, Reading], None],
        *,
        writes_leftovers: bool = False,
    ) -> None:
        def write_and_chart(cast: Cast, reading: Reading) -> None:
            write(cast, reading)
            if self._charts:
                self._charts.add(cast, reading)

        if unread := [cast.recording.path for cast in casts if self._measurer.is_recognised(cast.recording)]:
            others = f" and {len(unread) - 1} more" if len(unread) > 1 else ""
            report(f"{unread[0]}{others}: no transcript, so the phonemes are recognised")
        self._runner.run_by_speaker(casts, reader, write_and_chart, writes_leftovers=writes_leftovers)
        if self._charts and self._runner.done:
            self._charts.write()

    def _casts(self, recordings: list[Recording]) -> list[Cast]:
        casts = []
        for recording in recordings:
            try:
                names = self._measurer.speaker_names(recording)
                if not names and self._measurer.is_found_silent(recording):
                    report(f"{recording.path}: its result has no speech to measure")
                    continue
            except InputError as error:
                self._runner.fail(error)
            else:
                cast = cast_of(recording, names, self._speaker_source, report)
                is_numbered = self._measurer.is_transcribed_by_a_model(recording)
                casts.append(with_own_numbered_speakers(cast) if is_numbered else cast)
        return casts


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    return _Measuring(arguments).run()
