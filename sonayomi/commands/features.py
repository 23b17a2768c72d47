"""Print the fuzzy rules that --rescore detects phonetic features with."""

import argparse
from pathlib import Path

from sonayomi.commands.common import add_language, as_usage_error, language_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_language(parser)
    parser.add_argument("--model", type=Path, metavar="DIR", help="a folder written by `sonayomi train`")


def run(arguments: argparse.Namespace) -> int:
    # Imported here, because most commands need no torch in this process.
    from signal_server.for_training import SHIPPED_MODELS, feature_rules_in_words, load_model

    with as_usage_error():
        model = load_model(arguments.model or SHIPPED_MODELS / language_of(arguments.language, None))
        for rules in feature_rules_in_words(model):
            print(*rules, sep="\n", end="\n\n")
    return 0
