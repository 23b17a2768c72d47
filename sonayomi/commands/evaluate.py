"""Measure the recogniser against the references of a manifest or a folder."""

import argparse
import json
import sys
from pathlib import Path

from rule_server.for_clients import language_for
from sonayomi.commands.common import (
    UsageError,
    add_client_options,
    as_usage_error,
    language_of,
    open_client,
    report,
    rule_folders,
)
from sonayomi.commands.search_options import add_search_arguments, compile_ahead, search_of
from sonayomi.evaluation.report_text import report_text
from sonayomi.evaluation.run import Evaluation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("manifest", type=Path, metavar="CORPUS", help="a manifest, or a folder of labelled audio")
    parser.add_argument("--split", default="test", metavar="NAME", help="default: %(default)s")
    parser.add_argument("--format", choices=("text", "json"), default="text")
    parser.add_argument("--align", action="store_true", help="align each row's text, or else its phones")
    add_client_options(parser)
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if (search := search_of(arguments)) and arguments.align:
        raise UsageError("--align cannot go with a word search")
    with as_usage_error():
        language = language_for(language_of(arguments.language, arguments.model), rule_folders(arguments))
    evaluation = Evaluation(
        arguments.manifest, split=arguments.split, search=search, language=language, on_problem=report
    )
    with open_client(arguments) as client:
        compile_ahead(client, arguments, search, language.code)
        figures = evaluation.run(
            client, language=language, integration=arguments.integration, on_failure=report, aligning=arguments.align
        )
    sys.stdout.write(
        json.dumps(figures, ensure_ascii=False) + "\n" if arguments.format == "json" else report_text(figures)
    )
    return 1 if figures["failed_files"] else 0
