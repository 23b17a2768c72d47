"""One CLIPS environment, loaded with a knowledge base. It reasons about one stretch at a time."""

import re
from collections import Counter
from dataclasses import asdict
from typing import Any

import clips

from rule_server.integrations import Integration
from rule_server.knowledge_base import KnowledgeBase
from rule_server.queries import Words
from rule_server.rule_files import Construct
from sonayomi_wire.errors import InputError, SonayomiError

_FIRING_LIMIT = 300_000  # between two rounds; several times what the longest stretch needs


class _Messages(clips.Router):  # type: ignore[misc]
    """Catches what CLIPS prints: a failing rule only prints, and the run would go on without it."""

    def __init__(self) -> None:
        super().__init__("sonayomi-messages", 50)
        self.errors = ""

    def query(self, name: str) -> bool:
        return name in ("stderr", "stdwrn")

    def write(self, name: str, message: str) -> None:
        if name == "stderr":
            self.errors += message

    def take(self) -> str:
        errors, self.errors = self.errors, ""
        return errors


def _first_message(errors: str) -> str:
    """CLIPS follows its message with a reprint of the source or a traceback."""
    return " ".join(re.split(r"\nERROR:|Traceback|\n\[", re.sub(r"^\s*\[\w+\] ", "", errors))[0].split())


def _line_of_mistake(construct: Construct, errors: str) -> int:
    """The reprint stops at the token that CLIPS could not take. The same count of parentheses finds it here."""
    opened = errors.partition("\nERROR:")[2].count("(")
    openings = [match.start() for match in re.finditer(r";[^\n]*|\(", construct.source) if match[0] == "("]
    if not 0 < opened <= len(openings):
        return construct.line
    return construct.line + construct.source.count("\n", 0, openings[opened - 1])


class Engine:
    """Python holds no fact: values cross as plain numbers and symbols, so a reset frees everything."""

    def __init__(self, knowledge: KnowledgeBase) -> None:
        self.knowledge = knowledge
        self.firings: Counter[str] = Counter()
        self._requests: list[tuple[int, Words]] = []
        self._rows: list[tuple[Any, ...]] = []
        self._clips = clips.Environment()
        self._messages = _Messages()
        self._clips.add_router(self._messages)
        for name, function in {
            "membership": lambda name, value: knowledge.memberships[name](value),
            "suitability": knowledge.suitability,
            "count-firing": lambda rule: self.firings.update((str(rule),)),
            "send-request": lambda request_id, *words: self._requests.append((request_id, words)),
            "emit-row": lambda *row: self._rows.append(row),
        }.items():
            self._clips.define_function(function, name)
        for construct in knowledge.constructs:
            self._build(construct)
        self._clips.build(self._sounds())

    def begin(self, integration: Integration, *, duration_ms: float, explaining: bool, aligning: bool = False) -> None:
        self._clips.reset()
        self._messages.take()
        self.firings.clear()
        self._requests.clear()
        slots = (
            f"({name.replace('_', '-')} {str(value).upper() if isinstance(value, bool) else value})"
            for name, value in asdict(integration).items()
        )
        self._clips.eval(f"(progn (assert (integration {' '.join(slots)})) TRUE)")
        self.call("begin-stretch", duration_ms, explaining, aligning)

    def call(self, function: str, *arguments: object) -> Any:
        try:
            return self._clips.call(function, *arguments)
        except clips.CLIPSError as error:
            raise SonayomiError(f"a rule's conditions failed: {_first_message(self._messages.take())}") from error

    def begin_stage(self, name: str) -> None:
        self.call("begin-stage", clips.Symbol(name))

    def run(self) -> list[tuple[int, Words]]:
        """Fire rules until the agenda is empty, and return the requests that are then open."""
        fired = self._clips.run(_FIRING_LIMIT)
        if errors := self._messages.take():
            in_conditions = re.search(r"in rule '?([\w-]+)", errors)
            raise self.rule_error(in_conditions[1] if in_conditions else self._last_rule(), _first_message(errors))
        if fired >= _FIRING_LIMIT:
            raise self.rule_error(self._last_rule(), f"still firing after {_FIRING_LIMIT:,} rules")
        requests, self._requests = self._requests, []
        return requests

    def rows(self, template: str, *slots: str) -> list[tuple[Any, ...]]:
        """Return these slots of every fact of a template. A slot that is nil comes as None."""
        self._clips.eval(f"(do-for-all-facts ((?f {template})) TRUE (emit-row {' '.join(f'?f:{s}' for s in slots)}))")
        rows, self._rows = self._rows, []
        return [tuple(None if value == "nil" else value for value in row) for row in rows]

    def rule_error(self, rule: str, problem: str) -> SonayomiError:
        place = f"{self.knowledge.rules[rule].place}: " if rule in self.knowledge.rules else ""
        return SonayomiError(f"{place}the rule {rule} failed: {problem}")

    def _last_rule(self) -> str:
        return str(self._clips.find_global("rule").value)

    def _build(self, construct: Construct) -> None:
        try:
            self._clips.build(construct.source)
        except clips.CLIPSError as error:
            errors = self._messages.take()
            problem = _first_message(errors) or f"{construct.kind} is not a CLIPS construct"
            raise InputError(f"{construct.path}:{_line_of_mistake(construct, errors)}: {problem}") from error

    def _sounds(self) -> str:
        language = self.knowledge.language
        facts = (
            f"(sound (phoneme {phoneme}) (class {phoneme_class}) (traits {' '.join(language.traits_of[phoneme])})"
            f" (long {language.long.get(phoneme, 'nil')}) (devoiced {language.devoiced.get(phoneme, 'nil')})"
            f" (palatalised {language.palatalised.get(phoneme, 'nil')}))"
            for phoneme, phoneme_class in language.class_of.items()
        )
        return f"(deffacts sounds {' '.join(facts)})"
