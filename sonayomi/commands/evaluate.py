"""Measure the recogniser against the references of a manifest or a folder."""

import argparse
import json
import sys
from pathlib import Path

from rule_server.for_clients import language_for
from sonayomi.commands.common import (
    UsageError,
    add_client_flags,
    as_usage_error,
    language_of,
    report,
    rule_folders,
)
from sonayomi.commands.corpus_flags import add_ray_flag, open_any_client
from sonayomi.commands.option_flags import add_option_flags, flag_values
from sonayomi.commands.search_options import add_search_arguments, compile_ahead, search_of
from sonayomi.evaluation.report_text import report_text
from sonayomi.evaluation.run import Evaluation
from sonayomi.options import Options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("manifest", type=Path, metavar="CORPUS", help="a manifest, or a folder of labelled audio")
    parser.add_argument("--split", default="test", metavar="NAME", help="default: %(default)s")
    parser.add_argument("--format", choices=("text", "json"), default="text")
    parser.add_argument("--align", action="store_true", help="align each row's text, or else its phones")
    add_option_flags(parser, Options, without=("channel", "explain", "symbols"))
    add_client_flags(parser)
    add_ray_flag(parser)
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if (search := search_of(arguments)) and arguments.align:
        raise UsageError("--align cannot go with a word search")
    with as_usage_error():
        language = language_for(language_of(arguments.language, arguments.model), rule_folders(arguments))
    evaluation = Evaluation(
        arguments.manifest, split=arguments.split, search=search, language=language, on_problem=report
    )
    options = flag_values(arguments, Options)
    options.pop("language", None)  # the evaluation takes its table, and not its code
    with open_any_client(arguments, evaluation.recording_count) as client:
        compile_ahead(client, arguments, search, language.code)
        figures = evaluation.run(client, language=language, on_failure=report, aligning=arguments.align, **options)
    if arguments.format == "json":
        print(json.dumps(figures, ensure_ascii=False))
    else:
        sys.stdout.write(report_text(figures))
    return 1 if figures["failed_files"] else 0
