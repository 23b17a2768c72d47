"""Find the phonemes in recordings, or the words of a vocabulary or a grammar."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from sonayomi.commands.common import UsageError
from sonayomi.commands.corpus_flags import add_corpus_flags, checked_format, open_any_client, runner_of
from sonayomi.commands.labelling import Labelling
from sonayomi.commands.piping import STDIN, recognize_pipe
from sonayomi.commands.request_options import options_of
from sonayomi.commands.search_options import add_search_arguments, compile_ahead
from sonayomi.corpus.jobs import AnyClient
from sonayomi.corpus.readers import Recognizer
from sonayomi.options import RecognizeOptions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_corpus_flags(parser, RecognizeOptions)
    parser.add_argument(
        "--sample-rate", type=int, metavar="HZ", help="with - as the PATH: the pipe holds bare 16-bit mono samples"
    )
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options = options_of(arguments, RecognizeOptions)
    if STDIN in arguments.paths:
        return recognize_pipe(arguments, checked_format(arguments), options)
    if arguments.sample_rate is not None:
        raise UsageError("--sample-rate is for bare samples on standard input; a file has its own")

    @contextmanager
    def open_with_search(recordings: int) -> Iterator[AnyClient]:
        with open_any_client(arguments, recordings) as client:
            compile_ahead(client, arguments, options.search, options.language)
            yield client

    runner = runner_of(arguments, open_with_search)
    labelling = Labelling(arguments, runner)
    lists = [arguments.vocabulary, arguments.grammar, arguments.dictionary, arguments.phones]
    labelling.run(Recognizer(options), other_inputs=lists)
    labelling.invite_review()
    return runner.exit_status
