"""Finds the names in a construct, and says what each stands for: a phoneme, a class, a stage, and so on."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from rule_server.reasoning.rule_files import MEMBERSHIP_ARGUMENT, Construct, Form, Item, head_of, text_of

# What a slot of the engine's templates holds, by `template.slot` or by the slot's name alone.
_SLOT_KINDS = {
    **dict.fromkeys(("phoneme", "long", "devoiced", "palatalised"), "phoneme"),
    **dict.fromkeys(("neighbour", "left", "right", "chosen.class", "phone.class"), "neighbour"),
    **dict.fromkeys(("variant.name", "holds.name"), "variant"),
    "class": "class",
    "cue.class": "cue class",
    "traits": "trait",
    "side": "context.side",
    "source": "candidate.source",
    "landmark.name": "landmark",
    "membership": "membership function",
    "rule": "rule",
    "best": "truth value",
    "settled": "truth value",
}
# What the engine's functions take, by the argument's position.
_ARGUMENT_KINDS: Mapping[str, Mapping[int, str]] = {
    **{name: {position: "membership function"} for name, position in MEMBERSHIP_ARGUMENT.items()},
    "has-trait": {1: "trait"},
    "lacks-trait": {1: "trait"},
    "ask": {1: "inquiry.use"},
    "locate": {2: "landmark"},
    "propose": {1: "cue class"},
    "propose-between": {1: "cue class"},
    "assume-neighbour": {2: "context.side", 3: "neighbour"},
    "assume-variant": {2: "variant"},
    "note": {2: "evidence.role"},
    "rest-on": {3: "rests-on.role"},
    "beat": {3: "phoneme"},
    "split-chosen": {3: "phoneme", 4: "neighbour", 5: "phoneme", 6: "neighbour"},
    "peaks": {1: "shape"},
    "edge-near": {1: "shape"},
    "contour": {1: "contour"},
}
_GROUPS = frozenset({"and", "or", "not", "exists", "forall", "logical"})
_FACT_QUERIES = frozenset(
    {"any-factp", "find-fact", "find-all-facts", "do-for-fact", "do-for-all-facts", "delayed-do-for-all-facts"}
)
_CONNECTIVE = re.compile("[&|~]")
_NOT_A_NAME = re.compile(r"\$?\?.*|[-+]?\.?\d.*|[:=]?|nil")

Templates = Mapping[str, Mapping[str, str | None]]  # each template's slots, and the kind of name that they hold


class Mention(NamedTuple):
    """One use of a name. An action makes it, and a condition or a comparison looks for it."""

    kind: str
    name: str
    offset: int  # in the file's text
    is_made: bool


def slot_kind(template: str, slot: str) -> str | None:
    """The kind of name in a slot of a shipped template."""
    return _SLOT_KINDS.get(f"{template}.{slot}") or _SLOT_KINDS.get(slot)


def find_mentions(construct: Construct, templates: Templates) -> list[Mention]:
    """Every name that is written out in a rule, a function or a list of facts."""
    reader = _Reader(templates)
    body = construct.form[2:]
    if construct.kind == "defrule":
        words = [text_of(item) for item in body]
        arrow = words.index("=>") if "=>" in words else len(body)
        reader.read_conditions(body[:arrow])
        reader.read_calls(body[arrow:])
    elif construct.kind == "deffacts":
        for fact in _forms(body):
            reader.read_fact(fact, is_made=True)
    elif construct.kind in ("deffunction", "defmethod", "defmessage-handler"):
        reader.read_calls(body)
    return reader.mentions


def _forms(items: Iterable[Item]) -> Iterator[Form]:
    return (item for item in items if isinstance(item, list) and item)


class _Reader:
    """Walks one construct, and remembers what its variables stand for."""

    def __init__(self, templates: Templates) -> None:
        self.mentions: list[Mention] = []
        self._templates = templates
        self._variable_kinds: dict[str, str] = {}
        self._variable_templates: dict[str, str] = {}
        self._variable_values: dict[str, Form] = {}

    def read_conditions(self, items: Form) -> None:
        for index, item in enumerate(items):
            head = head_of(item)
            if not isinstance(item, list) or head in ("", "declare", "object"):
                continue
            if head in _GROUPS:
                self.read_conditions(item[1:])
            elif head == "test":
                self.read_calls(item)
            else:
                if index >= 2 and text_of(items[index - 1]) == "<-":
                    self._variable_templates[text_of(items[index - 2])] = head
                self.read_fact(item, is_made=False)

    def read_fact(self, fact: Form, *, is_made: bool) -> None:
        head = head_of(fact)
        self._read_values("fact", fact[:1], is_made=is_made)
        if head in self._templates:
            self._read_slots(head, fact[1:], is_made=is_made)
            return
        if head == "stage":
            self._read_values("stage", fact[1:], is_made=is_made)
        self.read_calls(fact)

    def read_calls(self, items: Form) -> None:
        for call in _forms(items):
            head = head_of(call)
            if head == "assert":
                for fact in _forms(call):
                    self.read_fact(fact, is_made=True)
            elif head in ("modify", "duplicate") and len(call) > 1:
                self._read_slots(self._variable_templates.get(text_of(call[1]), ""), call[2:], is_made=True)
            elif head in _FACT_QUERIES and len(call) > 1 and isinstance(call[1], list):
                for variable, *templates in _forms(call[1]):
                    self._read_values("fact", templates, is_made=False)
                    self._variable_templates[text_of(variable)] = text_of(templates[0]) if templates else ""
                self.read_calls(call[2:])
            else:
                self._read_arguments(head, call)
                self.read_calls(call)

    def _read_arguments(self, head: str, call: Form) -> None:
        for position, kind in _ARGUMENT_KINDS.get(head, {}).items():
            self._read_values(kind, call[position : position + 1], is_made=kind != "trait")
        if head in ("eq", "neq", "member$", "subsetp"):
            compared_kind = next(filter(None, map(self._kind_of, call[1:])), None)
            if compared_kind:
                self._read_values(compared_kind, call[1:], is_made=False)
        elif head == "switch" and len(call) > 1 and (switched_kind := self._kind_of(call[1])):
            for case in _forms(call[2:]):
                if head_of(case) == "case":
                    self._read_values(switched_kind, case[1:2], is_made=False)
        elif head in ("bind", "foreach") and len(call) > 2:
            self._variable_kinds.pop(text_of(call[1]), None)
            self._variable_values[text_of(call[1])] = call[2:3]

    def _read_slots(self, template: str, items: Form, *, is_made: bool) -> None:
        slots = self._templates.get(template, {})
        for slot in _forms(items):
            if slots and head_of(slot) not in slots:
                self._read_values(f"slot of {template}", slot[:1], is_made=False)
            if kind := slots.get(head_of(slot)):
                self._read_values(kind, slot[1:], is_made=is_made)
                variables = (_CONNECTIVE.split(text_of(item))[0].lstrip("$") for item in slot[1:])
                self._variable_kinds |= {name: kind for name in variables if name.startswith("?") and name != "?"}
            self.read_calls(slot)

    def _read_values(self, kind: str, items: Form, *, is_made: bool) -> None:
        for item in items:
            if isinstance(item, list):
                self._read_values(kind, _possible_results(item), is_made=is_made)
            elif item[0] in self._variable_values:
                self._read_values(kind, self._variable_values.pop(item[0]), is_made=is_made)
            elif not item[0].startswith('"'):
                names = (name for name in _CONNECTIVE.split(item[0]) if not _NOT_A_NAME.fullmatch(name))
                self.mentions += (Mention(kind, name, item.start(), is_made) for name in names)

    def _kind_of(self, item: Item) -> str | None:
        """Of `?variable`, `?fact:slot` or `(fact-slot-value ?fact slot)`."""
        if isinstance(item, list):
            if head_of(item) != "fact-slot-value" or len(item) != 3:
                return None
            variable = text_of(item[1])
            slot = text_of(item[2])
        else:
            variable, _, slot = item[0].lstrip("$").partition(":")
        if not slot:
            return self._variable_kinds.get(variable)
        return self._templates.get(self._variable_templates.get(variable, ""), {}).get(slot)


def _possible_results(call: Form) -> Form:
    """The values that a call may return, as far as they are written out."""
    if head_of(call) == "create$":
        return call[1:]
    if head_of(call) == "if":
        branches = call[3:]
        last_of_then = [before for before, item in pairwise(branches) if text_of(item) == "else"]
        return last_of_then + branches[-1:]
    return []
