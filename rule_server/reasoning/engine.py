"""One CLIPS environment, loaded with a knowledge base. It reasons about one stretch at a time."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any

import clips

from rule_server.languages.language import SPOKEN_NOISE
from rule_server.reasoning.clips_session import ClipsSession, parse_rows
from rule_server.reasoning.integrations import Integration
from rule_server.reasoning.knowledge_base import KnowledgeBase
from rule_server.reasoning.measurements import Words
from rule_server.reasoning.memberships import as_clips_function
from rule_server.reasoning.rule_files import Construct, suggestion
from rule_server.reasoning.typos import find_typos
from sonayomi_wire.errors import CancelledError, InputError, SonayomiError

_FIRING_LIMIT = 300_000  # between two rounds; several times what the longest stretch needs


def _first_message(errors: str) -> str:
    """CLIPS follows its message with a reprint of the source or a traceback."""
    without_code = re.sub(r"^\s*\[\w+\] ", "", errors)
    message = re.split(r"\nERROR:|Traceback|\n\[", without_code)[0]
    return " ".join(message.split())


def _line_of_mistake(construct: Construct, errors: str) -> int:
    """The reprint stops at the token that CLIPS could not take. The same count of parentheses finds it here."""
    opened = errors.partition("\nERROR:")[2].count("(")
    openings = [match.start() for match in re.finditer(r";[^\n]*|\(", construct.source) if match[0] == "("]
    if not 0 < opened <= len(openings):
        return construct.line
    return construct.line + construct.source.count("\n", 0, openings[opened - 1])


def _no_membership(name: str) -> None:
    raise LookupError(f"there is no membership function {name}")


class Engine:
    def __init__(self, knowledge: KnowledgeBase) -> None:
        self.knowledge = knowledge
        self.session = ClipsSession({"suitability": knowledge.suitability, "no-membership": _no_membership})
        self._clips = self.session.environment
        with self.session.trusting():
            self._clips.build(as_clips_function(knowledge.memberships))
        for construct in knowledge.constructs:
            with self.session.trusting() if construct.is_shipped else nullcontext():
                self._build(construct)
        self._clips.build(self._sounds())
        self._clips.build(f"(deffacts wants {' '.join(f'(wanted {each})' for each in knowledge.wanted_facts)})")

    def begin(
        self,
        integration: Integration,
        *,
        duration_ms: float,
        explaining: bool,
        aligning: bool = False,
        weighing_all: bool = False,
    ) -> list[tuple[int, Words]]:
        """Start on a stretch, and return the first requests."""
        self._clips.reset()
        self.session.take_errors()
        settings = (duration_ms, explaining, aligning, weighing_all, *integration.for_the_rules)
        words = (str(each).upper() if isinstance(each, bool) else each for each in settings)
        return self.advance(["settings", *words])

    def begin_measuring(self, rows: Iterable[str], *, duration_ms: float, explaining: bool) -> list[tuple[int, Words]]:
        """Start on the `phone` and `mora` rows of a stretch that has been read."""
        self._clips.reset()
        self.session.take_errors()
        return self.advance(["measuring", duration_ms, str(explaining).upper(), *rows])

    def pronounce(self, rows: Iterable[str]) -> None:
        """Have the rules offer forms for the words in these rows of engine/8-pronouncing.clp."""
        self._clips.reset()
        self.session.take_errors()
        self._run("pronounce-words", rows)

    def check(self, facts: Iterable[str]) -> None:
        """Have the rules judge these facts of engine/9-checking.clp."""
        self._clips.reset()
        self.session.take_errors()
        escaped = (fact.replace('"', r"\"") for fact in facts)
        self._run("check-draft", (f'"{fact}"' for fact in escaped))

    def advance(self, rows: Iterable[object]) -> list[tuple[int, Words]]:
        """Hand over rows for `receive` in engine/7-exchange.clp, and return the next requests. None means the end."""
        return self._run("advance", rows)

    def _run(self, function: str, rows: Iterable[object]) -> list[tuple[int, Words]]:
        try:
            with self.session.trusting():
                self._clips.call("take-in", " ".join(map(str, rows)))
            requests = "" if self.session.is_halted else self._clips.call(function, _FIRING_LIMIT)
        except clips.CLIPSError:
            requests = None
        if self.session.is_halted:
            raise CancelledError("the rules were stopped")
        if (errors := self.session.take_errors()) or requests is None:
            in_conditions = re.search(r"in rule '?([\w-]+)", errors)
            raise self.rule_error(in_conditions[1] if in_conditions else self._last_rule(), _first_message(errors))
        if requests == "FALSE":
            raise self.rule_error(self._last_rule(), f"still firing after {_FIRING_LIMIT:,} rules")
        return [(row[0], row[1:]) for row in reversed(parse_rows(requests))]

    def rows(self, template: str, *slots: str) -> list[tuple[Any, ...]]:
        return self.session.rows(template, *slots)

    def firings(self) -> Counter[str]:
        """Counted only while explaining."""
        return Counter(rule for (rule,) in self.rows("firing", "rule"))

    def rule_error(self, rule: str, problem: str) -> SonayomiError:
        place = f"{self.knowledge.rules[rule].place}: " if rule in self.knowledge.rules else ""
        return SonayomiError(f"{place}the rule {rule} failed: {problem}")

    def _last_rule(self) -> str:
        return str(self._clips.find_global("rule").value)

    def _build(self, construct: Construct) -> None:
        trait_order = self.knowledge.language.trait_order
        try:
            self._clips.build(
                construct.source if construct.is_shipped else construct.source_with_traits_in(trait_order)
            )
        except clips.CLIPSError as error:
            raise self._refusal(construct, self.session.take_errors()) from error

    def _refusal(self, construct: Construct, errors: str) -> InputError:
        """Why CLIPS did not take a construct, with the nearest name where one is misspelt."""
        line = _line_of_mistake(construct, errors)
        problem = _first_message(errors) or f"{construct.kind} is not a CLIPS construct"
        typos = [typo for typo in find_typos([self.knowledge]) if typo.construct is construct]
        if "allowed values" in problem:  # CLIPS notices this only after it has read on
            at_fault = [typo for typo in typos if typo.is_forbidden_value]
        else:  # a shipped construct is built with no errors caught, so CLIPS gives no line for it
            at_fault = [typo for typo in typos if typo.line == line or construct.is_shipped]
        if at_fault:
            return InputError(f"{at_fault[0]} ({problem})" if errors else str(at_fault[0]))
        if missing := re.search(r"Missing function declaration for '?([^\s']+?)'?\.$", problem):
            functions = (each.name for each in self.knowledge.constructs if each.kind == "deffunction")
            problem = f"there is no function {missing[1]}{suggestion(missing[1], functions)}"
        return InputError(f"{construct.path}:{line}: {problem}")

    def _sounds(self) -> str:
        language = self.knowledge.language
        facts = (
            f"(sound (phoneme {phoneme}) (class {phoneme_class}) (traits {' '.join(language.traits_of[phoneme])})"
            f" (long {language.long.get(phoneme, 'nil')}) (devoiced {language.devoiced.get(phoneme, 'nil')})"
            f" (palatalised {language.palatalised.get(phoneme, 'nil')}))"
            for phoneme, phoneme_class in language.class_of.items()
        )
        return f"(deffacts sounds {' '.join(facts)} (sound (phoneme {SPOKEN_NOISE}) (class unspelled)))"
