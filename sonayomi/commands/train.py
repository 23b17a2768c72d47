"""Train a model folder from recordings with transcripts or labels."""

import argparse
from functools import partial
from pathlib import Path

from rule_server.for_clients import IPA, LANGUAGE_FILE, language_tables, load_language, reader_for
from sonayomi.commands.common import (
    UsageError,
    add_language,
    add_letters,
    add_server_contents,
    as_usage_error,
    dictionary_of,
    language_of,
    letters_of,
    rule_folders,
)
from sonayomi.commands.option_flags import add_option_flag
from sonayomi.corpus.corpora import has_split
from sonayomi.options import Options
from sonayomi_wire.acoustic_models import LARGE
from sonayomi_wire.errors import InputError

_ARCHITECTURES = ("residual", "tdnn", "tsnn-simple", "tsnn-tied", "tsnn-compressed", "sub-phoneme")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "manifests", nargs="+", type=Path, metavar="CORPUS", help="manifests or folders, or one recipe ending in .toml"
    )
    parser.add_argument("--corpus", type=Path, metavar="DIR", help="where a recipe's paths start (default: its folder)")
    parser.add_argument("--output-dir", type=Path, required=True, metavar="DIR", help="the same command resumes here")
    parser.add_argument(
        "--from",
        type=Path,
        dest="origin",
        metavar="MODEL",
        help="start from this model folder, or from a shipped one: ja, en or ipa",
    )
    parser.add_argument("--steps", type=int, help="of 96 s of speech each (default: 9000, and fewer when adapting)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--learning-rate", type=float, metavar="RATE", help="default: 0.003, and 0.0003 when adapting")
    parser.add_argument("--clipped-share", type=float, metavar="SHARE", help="of examples to clip (default: 0.2)")
    parser.add_argument("--dictionary", type=Path, metavar="FILE", help="your own words: word<TAB>pronunciation")
    parser.add_argument("--phonemic", action="store_true", help="the transcripts are phonemes with spaces between")
    add_letters(parser)
    add_language(parser)
    add_option_flag(parser, Options, "acoustic_model")
    add_server_contents(parser)
    part = parser.add_mutually_exclusive_group()
    part.add_argument(
        "--memberships-only",
        action="store_true",
        help="only fit the membership functions, with the shipped model or --model",
    )
    part.add_argument("--certainty-only", action="store_true", help="only calibrate the certainties, likewise")
    part.add_argument("--decoders-only", action="store_true", help="only train the word decoders' tables, likewise")
    part.add_argument(
        "--architecture", choices=_ARCHITECTURES, default="residual", help="any but the default is a paper's"
    )

    papers = parser.add_argument_group("the papers' small networks")
    papers.add_argument("--targets", choices=("hard", "fuzzy"), default="hard")
    papers.add_argument(
        "--error", choices=("cross-entropy", "squared", "mcclelland"), help="default: squared for fuzzy targets"
    )
    papers.add_argument("--shift-training", action="store_true", help="also show each token 10 ms early and late")
    papers.add_argument("--duration-normalised", action="store_true", help="stretch each consonant to one length")
    papers.add_argument(
        "--sub-phonemes", type=int, choices=(1, 2, 3), help="of the sub-phoneme architecture (default: 2)"
    )
    papers.add_argument(
        "--samples", type=int, choices=(1, 2), help="from each sub-phoneme (default: 2, or 1 from thirds)"
    )


def _fits_rules_only(arguments: argparse.Namespace) -> bool:
    return bool(arguments.memberships_only or arguments.certainty_only)


def _check(arguments: argparse.Namespace) -> None:
    if (arguments.steps is not None and arguments.steps < 1) or arguments.seed < 0:
        raise UsageError("--steps must be positive, and --seed not negative")
    if not all(0 <= (value or 0) <= 1 for value in (arguments.learning_rate, arguments.clipped_share)):
        raise UsageError("--learning-rate and --clipped-share are from 0 to 1")
    if arguments.origin if _fits_rules_only(arguments) or arguments.decoders_only else arguments.model:
        raise UsageError("--model goes with --memberships-only, --certainty-only or --decoders-only; --from does not")
    if arguments.architecture == "residual" and (arguments.shift_training or arguments.duration_normalised):
        raise UsageError("--shift-training and --duration-normalised need a paper's --architecture")
    if arguments.architecture != "sub-phoneme" and (arguments.sub_phonemes or arguments.samples):
        raise UsageError("--sub-phonemes and --samples need --architecture sub-phoneme")
    if (arguments.sub_phonemes, arguments.samples) in ((1, 1), (3, 2)):
        raise UsageError("the paper takes 2 samples from a whole phoneme, and 1 from each third")
    if (arguments.output_dir / "model.json").exists() and _replaces_networks(arguments):
        raise UsageError(
            f"{arguments.output_dir} already holds a model, which training would replace; use another folder"
        )


def _replaces_networks(arguments: argparse.Namespace) -> bool:
    folder = arguments.output_dir
    if arguments.decoders_only:
        return not (arguments.model and arguments.model.resolve() == folder.resolve())
    is_resuming = arguments.architecture == "residual" and (folder / "checkpoints").is_dir()
    return not (_fits_rules_only(arguments) or is_resuming)


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from error


def _adopt_language_beside_manifest(arguments: argparse.Namespace) -> None:
    """`sonayomi discover` leaves one there."""
    first = arguments.manifests[0]
    folder = first if first.is_dir() else first.parent
    tables = list((folder / "rules").glob(f"{arguments.language or '*'}/{LANGUAGE_FILE}"))
    if len(tables) == 1 and not arguments.rules:
        arguments.language = tables[0].parent.name
        arguments.rules = tables[0].parents[1]


def _run_recipe(arguments: argparse.Namespace) -> None:
    from signal_server.for_training import TrainingOptions
    from sonayomi.training.recipe import read_recipe
    from sonayomi.training.trunk import train_recipe
    from sonayomi.training.with_encoder import train_with_encoder

    path, *others = arguments.manifests
    is_partial = _fits_rules_only(arguments) or arguments.decoders_only or arguments.architecture != "residual"
    reads_its_own_way = arguments.language or arguments.dictionary or arguments.letters or arguments.phonemic
    if others or is_partial or arguments.origin or reads_its_own_way:
        raise UsageError("a recipe names its own manifests, languages and starting models, and trains whole models")
    with as_usage_error():
        recipe = read_recipe(path, arguments.corpus or path.parent)
    if recipe.is_taught and arguments.acoustic_model == LARGE:
        raise UsageError(f"in {path} the large model teaches a small one, so leave out --acoustic-model large")
    names = ("steps", "seed", "learning_rate", "clipped_share")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    _make(arguments.output_dir)
    train = train_with_encoder if arguments.acoustic_model == LARGE or recipe.is_taught else train_recipe
    train(recipe, TrainingOptions(**recipe.settings | given), rule_folders(arguments), arguments.output_dir)
    print("use them with", ", ".join(f"--model {arguments.output_dir / plan.code}" for plan in recipe.languages))


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    if arguments.manifests[0].suffix == ".toml":
        _run_recipe(arguments)
        return 0
    # Imported here, because most commands need no torch in this process.
    from sonayomi.training.corpus import load_examples
    from sonayomi.training.origins import model_folder
    from sonayomi.training.run import TrainingRun

    arguments.origin = arguments.origin and model_folder(arguments.origin)
    _adopt_language_beside_manifest(arguments)
    letters = letters_of(arguments)
    rules = rule_folders(arguments)
    code = language_of(arguments.language, arguments.model or arguments.origin)
    with as_usage_error():
        reader = reader_for(code, rules, letters)
        # A voice of eSpeak NG only reads the text. The model is one of IPA.
        language = load_language(code if code in language_tables(rules) else IPA, rules)
        dictionary = dictionary_of(arguments)
        training = TrainingRun(arguments, language, rules)
    _make(arguments.output_dir)
    with_dev = [path for path in arguments.manifests if has_split(path, "dev", language=language.code)]
    load = partial(
        load_examples,
        language=language,
        entries=dictionary,
        reader=reader,
        phonemic=arguments.phonemic,
        skips_unread=language.is_open,
    )
    training.run(load(arguments.manifests), lambda: load(with_dev, split="dev"))
    folder = arguments.output_dir
    options = f"--rules {folder / 'rules'}" if _fits_rules_only(arguments) else f"--model {folder}"
    print(f"use it with {options}" if code == language.code else f"use it with {options} --language {code}")
    return 0
