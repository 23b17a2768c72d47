"""Find where each word and phoneme of a transcript lies in its recording."""

import argparse

from sonayomi.commands.corpus_flags import add_corpus_flags, runner_of
from sonayomi.commands.labelling import Labelling
from sonayomi.commands.transcript_flags import (
    add_only_tiers_flag,
    add_transcript_flags,
    aligner_of,
    unknown_words_file,
)
from sonayomi.options import AlignOptions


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
    labelling.summarise("aligned")
    labelling.invite_review()
    return runner.exit_status
