"""The flags that follow from an options record."""

import argparse
from collections.abc import Collection
from dataclasses import Field, fields
from typing import Any

from sonayomi.options import FLAG, Options


def add_option_flags(parser: argparse.ArgumentParser, record: type[Options], *, without: Collection[str] = ()) -> None:
    for option in fields(record):
        if FLAG in option.metadata and option.name not in without:
            _add_flag(parser, option)


def add_option_flag(parser: argparse.ArgumentParser, record: type[Options], name: str) -> None:
    """For a command that makes no such request, but shares one option with it."""
    (option,) = (each for each in fields(record) if each.name == name)
    _add_flag(parser, option)


def flag_values(arguments: argparse.Namespace, record: type[Options]) -> dict[str, Any]:
    """The record's fields that were given as flags. One that names a file is still its path."""
    names = (option.name for option in fields(record) if FLAG in option.metadata)
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _add_flag(parser: argparse.ArgumentParser, option: Field[Any]) -> None:
    action = "store_true" if option.default is False else "store"
    parser.add_argument(f"--{option.name.replace('_', '-')}", action=action, **option.metadata[FLAG])
