"""Options and messages that the commands share."""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tqdm import tqdm

from rule_server.for_clients import (
    DEFAULT_LANGUAGE,
    IPA,
    Language,
    check_language_and_integration,
    find_language,
)
from sonayomi.annotations.dictionaries import read_dictionary
from sonayomi.annotations.phone_lists import read_letters
from sonayomi.client import Client
from sonayomi.commands.option_flags import add_option_flag
from sonayomi.options import AlignOptions, Options
from sonayomi_wire.acoustic_models import LARGE
from sonayomi_wire.errors import InputError, SonayomiError
from sonayomi_wire.pretrained import fetch_encoder
from sonayomi_wire.settings import TOKEN_VARIABLE, add_setting


class UsageError(SonayomiError):
    """The options cannot work, whatever the input."""


def report(message: object) -> None:
    """Write one line to standard error, whatever a file's name holds."""
    text = "".join(character if character.isprintable() else ascii(character)[1:-1] for character in str(message))
    tqdm.write(f"sonayomi: {text}", file=sys.stderr)


@contextmanager
def as_usage_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise UsageError(str(error)) from error


def add_language(parser: argparse.ArgumentParser) -> None:
    add_option_flag(parser, Options, "language")


def language_of(option: str | None, model: Path | None) -> str:
    if not option and model:
        # If the folder is no model, the signal server says why.
        with suppress(OSError, ValueError, LookupError, TypeError):
            return str(json.loads((model / "model.json").read_bytes())["language"])
    return option or DEFAULT_LANGUAGE


def rule_folders(arguments: argparse.Namespace) -> list[Path]:
    """A model folder may carry its language's table, and the membership functions that were fitted with it."""
    models = (arguments.model, getattr(arguments, "origin", None))
    folders = [model / "rules" for model in models if model and (model / "rules").is_dir()]
    if arguments.rules:
        folders.append(arguments.rules)
    return folders


def local_language(arguments: argparse.Namespace) -> Language | None:
    """None for a language that has no table or voice here. A remote server may know it."""
    model = arguments.model or getattr(arguments, "origin", None)
    code = language_of(arguments.language, model)
    rules = rule_folders(arguments)
    with as_usage_error():
        return find_language(code, rules)


def dictionary_of(arguments: argparse.Namespace) -> list[tuple[str, str]]:
    """The good entries of `--dictionary`. Its bad lines are named on standard error."""
    if not arguments.dictionary:
        return []
    with as_usage_error():
        language = local_language(arguments) or arguments.language
        return read_dictionary(arguments.dictionary, language=language, on_problem=report)


def add_letters(parser: argparse.ArgumentParser) -> None:
    add_option_flag(parser, AlignOptions, "letters")


def require_ipa(arguments: argparse.Namespace, option: str) -> None:
    """For an option that works only with phones in IPA. It makes `ipa` the default language."""
    if not arguments.language and not arguments.model:
        arguments.language = IPA
    if (language := local_language(arguments)) and not language.is_open:
        raise UsageError(f"{option} is for --language ipa, and {language.code} has its own phonemes")


def letters_of(arguments: argparse.Namespace) -> dict[str, str]:
    """The table of `--letters`. Call it before the language is read."""
    if not arguments.letters:
        return {}
    require_ipa(arguments, "--letters")
    with as_usage_error():
        return read_letters(arguments.letters)


def add_server_contents(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", type=Path, metavar="DIR", help="a folder written by `sonayomi train`")
    parser.add_argument("--rules", type=Path, metavar="DIR", help="add or override rules and membership functions")


def add_client_flags(parser: argparse.ArgumentParser) -> None:
    add_server_contents(parser)
    parser.add_argument("--server", metavar="HOST:PORT", help="use a running recogniser instead of starting one")
    add_setting(parser, "--tls-ca", Path, None, "FILE", "reach it over TLS, and trust this certificate")


def check_names(arguments: argparse.Namespace) -> None:
    """A remote server may have languages and mechanisms of its own, and checks their names itself."""
    if (arguments.language or arguments.integration) and not arguments.server:
        with as_usage_error():
            code = language_of(arguments.language, arguments.model)
            check_language_and_integration(code, arguments.integration, rule_folders(arguments))


def open_client(arguments: argparse.Namespace) -> Client:
    check_names(arguments)
    tls_ca = arguments.tls_ca if arguments.server else None
    token = os.environ.get(TOKEN_VARIABLE) if arguments.server else None
    with as_usage_error():
        if arguments.acoustic_model == LARGE and not arguments.server and not arguments.model:
            fetch_encoder()  # now, so that a failure is told once and not for each recording
        return Client(arguments.server, model=arguments.model, rules=arguments.rules, token=token, tls_ca=tls_ca)
