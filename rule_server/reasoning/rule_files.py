"""Splits a .clp file into constructs, so that a mistake can be reported with its file and line."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from pathlib import Path

from rule_server.languages.tables import FORMAT_VERSION, SHIPPED_KNOWLEDGE
from rule_server.languages.text_files import read_text
from sonayomi_wire.errors import InputError

_TOKEN = re.compile(r';[^\n]*|"(?:[^"\\]|\\.)*"|[()"]|[^\s()";]+', re.DOTALL)
_HEAD = re.compile(r"\(\s*(?:\?[\w-]+\s+([\w-]+)|([\w-]+))")
_VERSION = re.compile(r"^;+\s*format_version\s*=\s*(\S+)", re.MULTILINE)
# Where each function of engine/4-asking.clp takes the name of a membership function.
MEMBERSHIP_ARGUMENT = {
    "weigh": 2,
    "demand": 2,
    "suffice": 2,
    "place": 2,
    "place-far": 2,
    "place-assuming": 2,
    "place-far-assuming": 2,
    "membership": 1,
}

Form = list["Item"]  # what stands between two parentheses
Item = re.Match[str] | Form


def text_of(item: Item) -> str:
    """A word's text. A form has none."""
    return "" if isinstance(item, list) else item[0]


def head_of(item: Item) -> str:
    """A form's first word. A word has none."""
    return text_of(item[0]) if isinstance(item, list) and item else ""


def nearest_name(name: str, known: Iterable[str], *, least_likeness: float = 0.0) -> str | None:
    """The known name that is spelled most like this one. Case only breaks a tie."""

    def likeness(other: str) -> tuple[float, bool]:
        return SequenceMatcher(None, name.lower(), other.lower()).ratio(), name.islower() == other.islower()

    nearest = max(sorted(known), key=likeness, default=None)
    return nearest if nearest and likeness(nearest)[0] >= least_likeness else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    nearest = nearest_name(name, known)
    return f"; did you mean {nearest}?" if nearest else ""


@dataclass(frozen=True)
class Construct:
    """One rule, function, template or other definition, and where it stands."""

    path: Path
    line: int
    kind: str
    name: str
    docstring: str
    memberships: dict[str, int]  # the functions that it names, and on which line
    form: Form = field(repr=False, compare=False)
    text: str = field(repr=False)
    offset: int  # of `text` in the file

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"

    @cached_property
    def is_shipped(self) -> bool:
        return self.path.parts[: len(SHIPPED_KNOWLEDGE.parts)] == SHIPPED_KNOWLEDGE.parts

    @cached_property
    def source(self) -> str:
        """What CLIPS is given. A rule's actions start with a call that tells the engine which rule fires."""
        if not (arrow := self._arrow()):
            return self.text
        actions = arrow.end() - self.offset
        return f"{self.text[:actions]} (fired {self.name}){self.text[actions:]}"

    @property
    def heads(self) -> set[str]:
        """The first word of each form in it, and the templates that its fact queries name."""
        return {word for pair in _HEAD.findall(self.text) for word in pair}

    def line_at(self, offset: int) -> int:
        return self.line + self.text.count("\n", 0, offset - self.offset)

    def source_with_traits_in(self, order: Sequence[str]) -> str:
        """The source, with the traits of each pattern in the order that facts have them. Wildcards stay in place."""
        if not (arrow := self._arrow()):
            return self.source
        ranks = {trait: rank for rank, trait in enumerate(order)}
        replacements: list[tuple[re.Match[str], str]] = []
        for pattern in _trait_patterns(self.form[: self.form.index(arrow)]):
            words = [item for item in pattern[1:] if not isinstance(item, list)]
            has_test = len(words) < len(pattern) - 1
            has_spaced_connective = any(word[0].strip("&|~") != word[0].lstrip("~") for word in words)
            if has_test or has_spaced_connective:
                continue  # its words are not one field each
            rank_of = {word: ranks.get(word[0].split("|")[0]) for word in words}
            named = [word for word in words if rank_of[word] is not None]
            in_order = sorted(named, key=lambda word: rank_of[word] or 0)
            replacements += ((word, other[0]) for word, other in zip(named, in_order, strict=True))
        source = self.source
        for word, text in reversed(replacements):
            source = source[: word.start() - self.offset] + text + source[word.end() - self.offset :]
        return source

    def _arrow(self) -> re.Match[str] | None:
        if self.kind != "defrule":
            return None
        words = (item for item in self.form if not isinstance(item, list))
        return next((word for word in words if word[0] == "=>"), None)


def _trait_patterns(conditions: Form) -> Iterator[Form]:
    for condition in conditions:
        if not isinstance(condition, list):
            continue
        if head_of(condition) in ("sound", "candidate", "context", "segment"):
            yield from (slot for slot in condition if isinstance(slot, list) and head_of(slot) == "traits")
        else:
            yield from _trait_patterns(condition)


def read_constructs(path: Path) -> Iterator[Construct]:
    yield from _parse(path, read_text(path))


@lru_cache(maxsize=256)  # every language loads the shared files
def _parse(path: Path, text: str) -> tuple[Construct, ...]:
    def mistake(token: re.Match[str], problem: str) -> InputError:
        return InputError(f"{path}:{_line_of(token)}: {problem}")

    if (version := _VERSION.search(text)) and version[1] != str(FORMAT_VERSION):
        raise mistake(version, f"this release reads rule files of version {FORMAT_VERSION}")
    constructs: list[Construct] = []
    open_forms: list[tuple[re.Match[str], Form]] = []
    memberships: dict[str, int] = {}
    for token in _TOKEN.finditer(text):
        word = token[0]
        if word == '"':
            raise mistake(token, "this quote is never closed")
        if word[0] == ";":
            continue
        if word == "(":
            open_forms.append((token, []))
        elif not open_forms:
            raise mistake(token, f"{word} stands outside any construct")
        elif word != ")":
            open_forms[-1][1].append(token)
        else:
            opening, form = open_forms.pop()
            if membership := _membership_named_by(form):
                memberships[membership[0]] = _line_of(membership)
            if open_forms:
                open_forms[-1][1].append(form)
            else:
                constructs.append(_construct(path, opening, form, token, memberships))
                memberships = {}
    if open_forms:
        raise mistake(open_forms[0][0], "this parenthesis is never closed")
    return tuple(constructs)


def _line_of(token: re.Match[str]) -> int:
    return token.string.count("\n", 0, token.start()) + 1


def _membership_named_by(call: Form) -> re.Match[str] | None:
    position = MEMBERSHIP_ARGUMENT.get(head_of(call), len(call))
    argument = call[position] if position < len(call) else []
    return None if isinstance(argument, list) or argument[0].startswith("?") else argument


def _construct(
    path: Path, opening: re.Match[str], form: Form, closing: re.Match[str], memberships: dict[str, int]
) -> Construct:
    kind, name, third = [*map(text_of, form[:3]), "", "", ""][:3]
    docstring = " ".join(third[1:-1].replace('\\"', '"').split()) if third.startswith('"') else ""
    text = opening.string[opening.start() : closing.end()]
    return Construct(path, _line_of(opening), kind, name, docstring, memberships, form, text, opening.start())
