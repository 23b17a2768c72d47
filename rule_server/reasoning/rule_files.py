"""Splits a .clp file into constructs, so that a mistake can be reported with its file and line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rule_server.languages.tables import FORMAT_VERSION
from rule_server.languages.text_files import read_text
from sonayomi_wire.errors import InputError

_TOKEN = re.compile(r';[^\n]*|"(?:[^"\\]|\\.)*"|[()"]|[^\s()";]+', re.DOTALL)
_VERSION = re.compile(r"^;+\s*format_version\s*=\s*(\S+)", re.MULTILINE)
# Where each function of engine/4-asking.clp takes the name of a membership function.
_MEMBERSHIP_ARGUMENT = {
    "weigh": 2,
    "demand": 2,
    "suffice": 2,
    "place": 2,
    "place-far": 2,
    "place-assuming": 2,
    "membership": 1,
}


@dataclass(frozen=True)
class Construct:
    path: Path
    line: int
    kind: str
    name: str
    docstring: str
    source: str  # a rule's actions start with a call that tells the engine which rule fires
    memberships: dict[str, int]  # the functions that it names, and on which line

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"


def read_constructs(path: Path) -> Iterator[Construct]:
    text = read_text(path)

    def line_of(token: re.Match[str]) -> int:
        return text.count("\n", 0, token.start()) + 1

    if (version := _VERSION.search(text)) and version[1] != str(FORMAT_VERSION):
        raise InputError(f"{path}:{line_of(version)}: this release reads rule files of version {FORMAT_VERSION}")
    open_lists: list[list[re.Match[str]]] = []
    memberships: dict[str, int] = {}
    for token in _TOKEN.finditer(text):
        word = token[0]
        if word == '"':
            raise InputError(f"{path}:{line_of(token)}: this quote is never closed")
        if word[0] == ";":
            continue
        if not open_lists and word != "(":
            raise InputError(f"{path}:{line_of(token)}: {word} stands outside any construct")
        if word == "(":
            if open_lists:
                open_lists[-1].append(token)
            open_lists.append([token])
        elif word != ")":
            open_lists[-1].append(token)
        else:
            opening, *items = open_lists.pop()
            position = _MEMBERSHIP_ARGUMENT.get(items[0][0], len(items)) if items else 0
            if position < len(items) and items[position][0][0] not in "?(":
                memberships[items[position][0]] = line_of(items[position])
            if not open_lists:
                words = [item[0] for item in items] + [""] * 3
                arrow = items[words.index("=>")].end() if words[0] == "defrule" and "=>" in words else None
                source = text[opening.start() : token.end()]
                if arrow:
                    source = f"{text[opening.start() : arrow]} (fired {words[1]}){text[arrow : token.end()]}"
                docstring = " ".join(words[2][1:-1].replace('\\"', '"').split()) if words[2].startswith('"') else ""
                yield Construct(path, line_of(opening), words[0], words[1], docstring, source, memberships)
                memberships = {}
    if open_lists:
        raise InputError(f"{path}:{line_of(open_lists[0][0])}: this parenthesis is never closed")
