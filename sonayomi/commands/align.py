"""Find where each word and phoneme of a transcript lies in its recording."""

import argparse

from sonayomi.commands.common import report
from sonayomi.commands.corpus_flags import add_corpus_flags, runner_of
from sonayomi.commands.labelling import Labelling
from sonayomi.commands.transcript_flags import (
    add_only_tiers_flag,
    add_transcript_flags,
    aligner_of,
    unknown_words_file,
)
from sonayomi.corpus.runner import CorpusRunner
from sonayomi.options import AlignOptions

_FILES_IN_SUMMARY = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_transcript_flags(parser)
    add_only_tiers_flag(parser)
    add_corpus_flags(parser, AlignOptions)


def run(arguments: argparse.Namespace) -> int:
    aligner = aligner_of(arguments)
    runner = runner_of(arguments)
    labelling = Labelling(arguments, runner)
    transcripts = aligner.transcripts.find(labelling.recordings)
    unknown_words = unknown_words_file(arguments, labelling.recordings, transcripts)
    other_inputs = [*transcripts, arguments.dictionary, arguments.letters]
    labelling.run(aligner, other_inputs=other_inputs, unknown_words=unknown_words)
    if len(labelling.recordings) > 1 or any(path.is_dir() for path in arguments.paths):
        _summarise(runner)
    labelling.invite_review()
    return runner.exit_status


def _summarise(runner: CorpusRunner) -> None:
    counts = f"{len(runner.done)} aligned, {runner.kept} kept, {runner.failed} failed"
    report(f"{counts}. Least certain first:" if runner.done else counts)
    for done in sorted(runner.done)[:_FILES_IN_SUMMARY]:
        doubts = f"  ({done.doubts} doubt{'s' * (done.doubts > 1)})" if done.doubts else ""
        report(f"  {done.certainty:.2f}  {done.path}{doubts}")
