"""Find the phonemes in recordings, or the words of a vocabulary or a grammar."""

import argparse
from collections import deque
from pathlib import Path

from sonayomi.client import Progress
from sonayomi.commands.common import UsageError, language_of
from sonayomi.commands.labelling import AnyClient, Labelling, add_labelling_arguments, checked_format
from sonayomi.commands.piping import STDIN, recognize_pipe
from sonayomi.commands.search_options import add_search_arguments, compile_ahead, search_of
from sonayomi.results import Reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_labelling_arguments(parser)
    parser.add_argument(
        "--sample-rate", type=int, metavar="HZ", help="with - as the PATH: the pipe holds bare 16-bit mono samples"
    )
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    search = search_of(arguments)
    if STDIN in arguments.paths:
        return recognize_pipe(arguments, checked_format(arguments), search)
    if arguments.sample_rate is not None:
        raise UsageError("--sample-rate is for bare samples on standard input; a file has its own")
    labelling, language = Labelling(arguments), language_of(arguments.language, arguments.model)

    def recognize(client: AnyClient, path: Path, on_progress: Progress) -> Reading:
        return client.recognize(
            path,
            language=language,
            channel=arguments.channel,
            integration=arguments.integration,
            explain=arguments.explain,
            symbols=arguments.symbols,
            search=search,
            on_progress=on_progress,
        )

    lists = [path for path in (arguments.vocabulary, arguments.grammar, arguments.dictionary) if path]
    deque(
        labelling.run(
            recognize, other_inputs=lists, prepare=lambda client: compile_ahead(client, arguments, search, language)
        ),
        maxlen=0,
    )
    return 1 if labelling.failed else 0
