"""Describes the Python interface and the commands, in the form in which a release's are recorded."""

import dataclasses
import inspect
import os
import re
import subprocess
import sys
from functools import cache

import sonayomi

_DUNDER_METHODS = ("__enter__", "__exit__")


def describe_arguments(function):
    described = []
    for parameter in inspect.signature(function).parameters.values():
        argument = {"name": parameter.name, "kind": parameter.kind.name.lower()}
        if parameter.default is not parameter.empty:
            argument["default"] = repr(parameter.default)
        described.append(argument)
    return described


def describe_name(name):
    public = getattr(sonayomi, name)
    return describe_class(public) if inspect.isclass(public) else {"arguments": describe_arguments(public)}


def describe_class(public):
    if issubclass(public, Exception):
        bases = [
            base for base in public.__mro__[1:] if base.__module__ == "builtins" or base.__name__ in sonayomi.__all__
        ]
        return {"bases": [base.__name__ for base in bases]}
    members = {name: member for name, member in inspect.getmembers(public) if name[0] != "_" or name in _DUNDER_METHODS}
    methods = {name: describe_arguments(member) for name, member in members.items() if inspect.isroutine(member)}
    described = {
        "methods": {"__init__": describe_arguments(public), **methods},
        "properties": [name for name, member in members.items() if inspect.isdatadescriptor(member)],
    }
    if dataclasses.is_dataclass(public):
        described["fields"] = [field.name for field in dataclasses.fields(public)]
    return described


@cache
def describe_command(command):
    """Read `python -m COMMAND --help`: each flag, whether it takes a value or is required, and its choices."""
    environment = os.environ | {"COLUMNS": "1000", "NO_COLOR": "1"}
    arguments = [sys.executable, "-m", *command.split(), "--help"]
    text = subprocess.run(arguments, capture_output=True, text=True, check=True, env=environment).stdout
    usage, _, entries = text.partition("\n\n")
    flags = {}
    for entry in re.findall(r"^  (-\S+(?: \S+)*)", entries, re.MULTILINE):
        names = re.findall(r"(?:^|, )(--?[\w-]+)", entry)
        choices = re.search(r"\{(.*?)\}", entry)
        for name in names:
            flags[name] = {
                "takes_value": not entry.endswith(names[-1]),
                "required": bool(re.search(rf" {name}\b(?!-)", _without_optional_parts(usage))),
                "choices": choices[1].split(",") if choices else [],
            }
    return flags


def _without_optional_parts(usage):
    """Leave out all that is in brackets, and all groups of alternatives."""
    while (shorter := re.sub(r"\[[^][]*\]|\([^()]*\)", "", usage)) != usage:
        usage = shorter
    return usage
