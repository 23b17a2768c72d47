"""Write down what is said in a recording and by whom, and align it."""

import argparse
from dataclasses import replace

from sonayomi.commands.common import UsageError, as_usage_error, language_of, report
from sonayomi.commands.corpus_flags import add_corpus_flags, runner_of
from sonayomi.commands.labelling import Labelling
from sonayomi.commands.request_options import options_of
from sonayomi.commands.transcript_flags import add_only_tiers_flag, add_transcript_flags, unknown_words_file
from sonayomi.corpus.readers import Transcriber
from sonayomi.options import TranscribeOptions
from sonayomi_wire.limits import check_speakers
from sonayomi_wire.speech_models import fetch_speech_model

_FOR_TRANSCRIPTS = ("text", "phonemes", "tier", "phonemic")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_transcript_flags(parser)
    add_only_tiers_flag(parser)
    add_corpus_flags(parser, TranscribeOptions)


def run(arguments: argparse.Namespace) -> int:
    options = _options_of(arguments)
    runner = runner_of(arguments)
    labelling = Labelling(arguments, runner)
    if labelling.recordings and not arguments.server and not arguments.ray_address:
        with as_usage_error():
            fetch_speech_model(arguments.speech_model or "")  # now, so that a failure is told once
    unknown_words = unknown_words_file(arguments, labelling.recordings, ())
    other_inputs = [arguments.dictionary, arguments.letters]
    labelling.run(Transcriber(options, report), other_inputs=other_inputs, unknown_words=unknown_words)
    labelling.summarise("transcribed")
    labelling.invite_review()
    return runner.exit_status


def _options_of(arguments: argparse.Namespace) -> TranscribeOptions:
    for name in _FOR_TRANSCRIPTS:
        if getattr(arguments, name):
            raise UsageError(f"--{name} is for a transcript that you have, which `sonayomi align` takes")
    if arguments.dictionary and not (arguments.language or arguments.model or arguments.letters):
        raise UsageError("--dictionary needs --language, which says how to read its pronunciations")
    with as_usage_error():
        check_speakers(arguments.speakers)
    options = options_of(arguments, TranscribeOptions)
    is_chosen = arguments.language or arguments.model
    return replace(options, language=language_of(arguments.language, arguments.model) if is_chosen else "")
