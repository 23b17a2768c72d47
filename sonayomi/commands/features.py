"""Print the fuzzy rules that --rescore detects phonetic features with."""

import argparse
from pathlib import Path

from sonayomi.commands.common import add_language, as_usage_error, language_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_language(parser)
    parser.add_argument("--model", type=Path, metavar="DIR", help="a folder written by `sonayomi train`")


def run(arguments: argparse.Namespace) -> int:
    # Imported here, because most commands need no torch in this process.
    from signal_server.networks.model import SHIPPED_MODELS, load_model
    from signal_server.search.rescoring.cues import FEATURES
    from signal_server.search.rescoring.fuzzy_network import FuzzyRules

    with as_usage_error():
        model = load_model(arguments.model or SHIPPED_MODELS / language_of(arguments.language, None))
        for feature in FEATURES:
            print(*FuzzyRules.from_table(model.table(f"rules-{feature}")).in_words(feature), sep="\n", end="\n\n")
    return 0
