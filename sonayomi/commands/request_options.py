"""From parsed flags to a request's options record."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import TypeVar

from sonayomi.annotations.phone_lists import read_phones
from sonayomi.commands.common import as_usage_error, dictionary_of, language_of, letters_of, require_ipa
from sonayomi.commands.option_flags import flag_values
from sonayomi.commands.search_options import search_of
from sonayomi.options import Options

_Options = TypeVar("_Options", bound=Options)


def _phones_of(arguments: argparse.Namespace) -> list[str]:
    if not arguments.phones:
        return []
    require_ipa(arguments, "--phones")
    with as_usage_error():
        return read_phones(arguments.phones)


# The options that are read from files. The first two choose the default language, which the others need.
_READERS: dict[str, Callable[[argparse.Namespace], object]] = {
    "phones": _phones_of,
    "letters": letters_of,
    "dictionary": dictionary_of,
    "search": search_of,
}


def options_of(arguments: argparse.Namespace, record: type[_Options]) -> _Options:
    names = {option.name for option in fields(record)}
    values = flag_values(arguments, record)
    values |= {name: read(arguments) for name, read in _READERS.items() if name in names}
    values["language"] = language_of(arguments.language, arguments.model)
    return record(**values)
