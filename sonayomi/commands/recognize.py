"""Find the phonemes in recordings, or the words of a vocabulary or a grammar."""

import argparse
from collections import deque
from pathlib import Path

from sonayomi.annotations.phone_lists import read_phones
from sonayomi.commands.common import UsageError, as_usage_error, language_of, require_ipa
from sonayomi.commands.labelling import AnyClient, Labelling, add_labelling_arguments, checked_format
from sonayomi.commands.piping import STDIN, recognize_pipe
from sonayomi.commands.search_options import add_search_arguments, compile_ahead, search_of
from sonayomi.results import Progress, Reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_labelling_arguments(parser)
    parser.add_argument(
        "--sample-rate", type=int, metavar="HZ", help="with - as the PATH: the pipe holds bare 16-bit mono samples"
    )
    parser.add_argument("--phones", type=Path, metavar="FILE", help="write only these phones: an inventory in IPA")
    add_search_arguments(parser)


def _inventory(arguments: argparse.Namespace) -> list[str]:
    if not arguments.phones:
        return []
    require_ipa(arguments, "--phones")
    with as_usage_error():
        return read_phones(arguments.phones)


def run(arguments: argparse.Namespace) -> int:
    phones = _inventory(arguments)
    search = search_of(arguments)
    if STDIN in arguments.paths:
        return recognize_pipe(arguments, checked_format(arguments), search, phones)
    if arguments.sample_rate is not None:
        raise UsageError("--sample-rate is for bare samples on standard input; a file has its own")
    labelling = Labelling(arguments)
    language = language_of(arguments.language, arguments.model)

    def recognize(client: AnyClient, path: Path, on_progress: Progress) -> Reading:
        return client.recognize(
            path,
            language=language,
            channel=arguments.channel,
            integration=arguments.integration,
            explain=arguments.explain,
            symbols=arguments.symbols,
            search=search,
            phones=phones,
            on_progress=on_progress,
        )

    lists = [path for path in (arguments.vocabulary, arguments.grammar, arguments.dictionary, arguments.phones) if path]
    deque(
        labelling.run(
            recognize, other_inputs=lists, prepare=lambda client: compile_ahead(client, arguments, search, language)
        ),
        maxlen=0,
    )
    labelling.invite_review()
    return 1 if labelling.failed else 0
