"""Reads a grammar in the JSpeech Grammar Format into plain context-free productions."""

import math
import re
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import Any

from lark import Lark, Token, UnexpectedInput

from sonayomi_wire.errors import InputError

MOST_SYMBOLS = 100_000
MOST_RULES = 2_000
_SYNTAX = r"""
start: statement*
?statement: "grammar" WORD ";" -> name
    | "import" RULE ";" -> imported
    | PUBLIC? RULE "=" choices ";" -> definition
choices: choice ("|" choice)*
choice: WEIGHT? item+
?item: WORD | QUOTED | RULE
    | "(" choices ")"
    | "[" choices "]" -> optional
    | item "*" -> any
    | item "+" -> some
    | item _TAG
PUBLIC: "public"
RULE: /<[^<>\s]+>/
WEIGHT: /\/[^\/*\n][^\/\n]*\//
QUOTED: /"(?:[^"\\\n]|\\.)*"/
_TAG: /\{(?:[^}\\]|\\.)*\}/s
WORD: /[^\s;=|*+<>()\[\]{}"\/]+/
HEADER.2: /#JSGF[^;\n]*;/i
COMMENT.2: /\/\/[^\n]*/ | /\/\*.*?\*\//s
%ignore HEADER
%ignore COMMENT
%ignore /\s+/
"""
_NULL = "NULL"
_VOID = "VOID"
_Symbol = str | int  # a word, or the number of a rule


@dataclass
class Productions:
    """Each is a rule, its symbols and its cost in natural log units. Rule 0 is any of the public rules."""

    rules: list[tuple[int, list[_Symbol], float]] = field(default_factory=list)
    word_lines: dict[str, int] = field(default_factory=dict)


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr")


def _error(token: Token, problem: str) -> InputError:
    return InputError(f"line {token.line}: {problem}")


class _Reader:
    def __init__(self) -> None:
        self.found = Productions()
        self._fresh = count(1)
        self._numbers: dict[str, int] = {}
        self._first_uses: dict[str, Token] = {}
        self._defined = {_NULL, _VOID}
        self._grammar_name = ""
        self._symbols = 0

    def read(self, text: str) -> Productions:
        try:
            tree = _parser().parse(text)
        except UnexpectedInput as error:
            token = getattr(error, "token", None)
            met = (
                "the end"
                if token is not None and token.type == "$END"
                else repr(str(token or text[error.pos_in_stream or 0])[:40])
            )
            hint = "; is a semicolon or a bracket missing?" if met in ("the end", "'='", "';'") else ""
            raise InputError(f"line {error.line}: the grammar cannot have {met} here{hint}") from None
        for statement in tree.children:
            self._statement(statement)
        self._add(self._number(_NULL), [])
        for name, token in self._first_uses.items():
            if name not in self._defined:
                raise _error(token, f"the rule {token[:60]} is not defined")
        if not any(rule == 0 for rule, _, _ in self.found.rules):
            raise InputError("the grammar has no public rule")
        return self.found

    def _statement(self, statement: Any) -> None:
        first, *rest = statement.children
        if statement.data == "name":
            self._grammar_name = first
        elif statement.data == "imported":
            raise _error(first, f"{first[:60]} cannot be imported: copy its rules into this grammar")
        else:
            token, choices = rest if first.type == "PUBLIC" else statement.children
            if (name := self._name(token)) in self._defined:
                raise _error(token, f"the rule {token[:60]} is already defined")
            self._defined.add(name)
            if first.type == "PUBLIC":
                self._add(0, [self._number(name)])
            self._expand(self._number(name), choices)

    def _expand(self, rule: int, node: Any) -> None:
        """Each bracket and repetition becomes a rule of its own. No recursion: brackets may nest to any depth."""
        waiting = [(rule, node)]

        def symbol(item: Any) -> _Symbol:
            if isinstance(item, Token):
                return self._leaf(item)
            waiting.append((self._new_rule(), item))
            return waiting[-1][0]

        for rule, node in waiting:
            if node.data == "choices":
                for choice, cost in _with_costs(node.children):
                    items = (item for item in choice.children if getattr(item, "type", "") != "WEIGHT")
                    self._add(rule, [symbol(item) for item in items], cost)
                continue
            inner = symbol(node.children[0])
            ways: dict[str, list[list[_Symbol]]] = {
                "optional": [[], [inner]],
                "any": [[], [rule, inner]],
                "some": [[inner], [rule, inner]],
            }
            for symbols in ways[node.data]:
                self._add(rule, symbols)

    def _leaf(self, token: Token) -> _Symbol:
        if token.type == "RULE":
            self._first_uses.setdefault(name := self._name(token), token)
            return self._number(name)
        word = " ".join(re.sub(r"\\(.)", r"\1", token[1:-1]).split()) if token.type == "QUOTED" else str(token)
        self.found.word_lines.setdefault(word, token.line or 0)
        return word

    def _name(self, token: Token) -> str:
        owner, _, name = token[1:-1].rpartition(".")
        return name if f".{self._grammar_name}".endswith(f".{owner}") else str(token[1:-1])

    def _number(self, name: str) -> int:
        return self._numbers.get(name) or self._numbers.setdefault(name, self._new_rule())

    def _new_rule(self) -> int:
        if (number := next(self._fresh)) > MOST_RULES:
            raise InputError(f"the grammar is too large: it has over {MOST_RULES:,} rules, brackets and repetitions")
        return number

    def _add(self, rule: int, symbols: list[_Symbol], cost: float = 0.0) -> None:
        self._symbols += len(symbols)
        if self._symbols > MOST_SYMBOLS:
            raise InputError(f"the grammar is too large: it has over {MOST_SYMBOLS:,} words and references")
        self.found.rules.append((rule, symbols, cost))


def _weight(choice: Any) -> float:
    if getattr(written := choice.children[0], "type", "") != "WEIGHT":
        return 1.0
    try:
        if 0 <= (weight := float(written[1:-1].strip().rstrip("fF"))) < math.inf:
            return weight
    except ValueError:
        pass
    raise _error(written, f"{written[:40]} is not a weight")


def _with_costs(choices: list[Any]) -> list[tuple[Any, float]]:
    """The alternatives that can be said. Only the ratios of weights count, so equal weights cost what none do."""
    weights = [_weight(choice) for choice in choices]
    heaviest = max(weights)
    return [
        (choice, math.log(heaviest) - math.log(weight))
        for choice, weight in zip(choices, weights, strict=True)
        if weight
    ]


def read_jsgf(text: str) -> Productions:
    return _Reader().read(text)
