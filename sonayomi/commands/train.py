"""Train a model folder from recordings with transcripts or labels."""

import argparse
from pathlib import Path

from rule_server.language import load_language
from sonayomi.commands.common import (
    UsageError,
    add_language,
    add_server_contents,
    as_usage_error,
    language_of,
    rule_folders,
)
from sonayomi.transcripts import read_dictionary
from sonayomi_wire.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("manifests", nargs="+", type=Path, metavar="MANIFEST")
    parser.add_argument("--output-dir", type=Path, required=True, metavar="DIR", help="the same command resumes here")
    parser.add_argument(
        "--from",
        type=Path,
        dest="origin",
        metavar="MODEL",
        help="start from this model folder, or from a shipped one: ja or en",
    )
    parser.add_argument("--steps", type=int, help="of 96 s of speech each (default: 9000, and fewer when adapting)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--learning-rate", type=float, metavar="RATE", help="default: 0.003, and 0.0003 when adapting")
    parser.add_argument("--clipped-share", type=float, metavar="SHARE", help="of examples to clip (default: 0.2)")
    parser.add_argument("--dictionary", type=Path, metavar="FILE", help="your own words: word<TAB>pronunciation")
    parser.add_argument(
        "--memberships-only",
        action="store_true",
        help="train no network: fit the membership functions, with the shipped model or --model",
    )
    add_language(parser)
    add_server_contents(parser)


def run(arguments: argparse.Namespace) -> int:
    if (arguments.steps is not None and arguments.steps < 1) or arguments.seed < 0:
        raise UsageError("--steps must be positive, and --seed not negative")
    if not all(0 <= (value or 0) <= 1 for value in (arguments.learning_rate, arguments.clipped_share)):
        raise UsageError("--learning-rate and --clipped-share are from 0 to 1")
    if arguments.origin if arguments.memberships_only else arguments.model:
        raise UsageError("--model goes with --memberships-only, and --from without it")
    # Imported here, because no other command needs torch in this process.
    from signal_server.model import SHIPPED_MODELS
    from sonayomi.training.corpus import load_examples
    from sonayomi.training.memberships import fit_memberships
    from sonayomi.training.networks import find_origin, relabel_with, train_networks

    output_dir, model, origin_dir, rules = (
        arguments.output_dir,
        arguments.model,
        arguments.origin,
        rule_folders(arguments),
    )
    if origin_dir and not origin_dir.exists() and (SHIPPED_MODELS / origin_dir).is_dir():
        origin_dir = SHIPPED_MODELS / origin_dir
    with as_usage_error():
        language = load_language(language_of(arguments.language, model or origin_dir), rules)
        dictionary = read_dictionary(arguments.dictionary) if arguments.dictionary else []
    if (
        not arguments.memberships_only
        and (output_dir / "model.json").exists()
        and not (output_dir / "checkpoints").is_dir()
    ):
        raise UsageError(f"{output_dir} already holds a model, which training would replace; use another folder")
    try:
        output_dir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output_dir}: cannot be made: {error.strerror}") from error

    examples = load_examples(arguments.manifests, language, dictionary)
    if not arguments.memberships_only:
        origin = find_origin(origin_dir, examples, language, rules)
        names = ("steps", "seed", "learning_rate", "clipped_share")
        choices = {name: value for name in names if (value := getattr(arguments, name)) is not None}
        train_networks(examples, language, output_dir, choices=choices, origin=origin)
        model = output_dir
    sample = relabel_with(model, language, examples, seed=arguments.seed)
    path = fit_memberships(sample, language, model=model, rules=arguments.rules, output_dir=output_dir / "rules")
    print(f"use it with --rules {path}" if arguments.memberships_only else f"use it with --model {output_dir}")
    return 0
