"""Find the phonemes in recordings."""

import argparse
from collections import deque
from pathlib import Path

from sonayomi.client import Client
from sonayomi.commands.common import language_of
from sonayomi.commands.labelling import Labelling, add_labelling_arguments
from sonayomi.results import Reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_labelling_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    labelling, language = Labelling(arguments), language_of(arguments.language, arguments.model)

    def recognize(client: Client, path: Path) -> Reading:
        return client.recognize(
            path,
            language=language,
            channel=arguments.channel,
            integration=arguments.integration,
            explain=arguments.explain,
        )

    deque(labelling.run(recognize), maxlen=0)
    return 1 if labelling.failed else 0
