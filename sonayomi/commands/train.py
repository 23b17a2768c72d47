"""Train a model folder from labelled recordings."""

import argparse
from pathlib import Path

from rule_server.language import load_language
from sonayomi.commands.common import UsageError, add_language, add_server_contents
from sonayomi_wire.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("manifests", nargs="+", type=Path, metavar="MANIFEST")
    parser.add_argument("--output-dir", type=Path, required=True, metavar="DIR", help="the same command resumes here")
    parser.add_argument("--steps", type=int, default=9000, help="of 96 s of speech each (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--memberships-only",
        action="store_true",
        help="train no network: fit the membership functions, with the shipped model or --model",
    )
    add_language(parser)
    add_server_contents(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.steps < 1 or arguments.seed < 0:
        raise UsageError("--steps must be positive, and --seed not negative")
    if arguments.model and not arguments.memberships_only:
        raise UsageError("--model goes with --memberships-only")
    # Imported here, because no other command needs torch in this process.
    from signal_server.training.trainer import TrainingOptions
    from sonayomi.training.corpus import load_examples
    from sonayomi.training.memberships import fit_memberships
    from sonayomi.training.networks import relabel_with, train_networks

    language, output_dir, model = load_language(arguments.language), arguments.output_dir, arguments.model
    try:
        output_dir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output_dir}: cannot be made: {error.strerror}") from error
    examples = load_examples(arguments.manifests, language)
    if not arguments.memberships_only:
        train_networks(examples, language, TrainingOptions(steps=arguments.steps, seed=arguments.seed), output_dir)
        model = output_dir
    sample = relabel_with(model, language, examples, seed=arguments.seed)
    path = fit_memberships(sample, language, model=model, rules=arguments.rules, output_dir=output_dir / "rules")
    print(f"use it with --rules {path}" if arguments.memberships_only else f"use it with --model {output_dir}")
    return 0
