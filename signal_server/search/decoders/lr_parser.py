"""A generalised LR parser that predicts (Komori 10.4.1, after Tomita). Lark builds its table.

The table is LR(0): the next word is what is being asked for, so every reduction is made and lookahead has no use.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from lark.common import ParserConf
from lark.grammar import NonTerminal, Rule, Terminal
from lark.parsers.lalr_analysis import LALR_Analyzer

from signal_server.search.decoders.productions import SENTENCE, Production, without_empty_rules
from sonayomi_wire.errors import InputError

MOST_ITEMS = 200_000  # over all of the table's states, whose number can grow exponentially with a grammar


class _BoundedAnalyzer(LALR_Analyzer):
    items = 0

    def expand_rule(self, source_rule: NonTerminal, rules_by_origin: Any = None) -> Any:
        expanded = super().expand_rule(source_rule, rules_by_origin)
        self.items += len(expanded)
        if self.items > MOST_ITEMS:
            raise InputError(f"the grammar is too large: its LR table passes the limit of {MOST_ITEMS:,} items")
        return expanded


class Table:
    """A terminal is a set of words: all of a rule's one-word alternatives are one, which keeps a long list cheap."""

    def __init__(self, given: Iterable[Production]) -> None:
        productions, single_words = without_empty_rules(given), defaultdict[int, set[int]](set)
        if not any(rule == SENTENCE for rule, _ in productions):
            raise InputError("the grammar has no sentence: nothing in it can be said to its end")
        terminals: dict[frozenset[int], Terminal] = {}

        def terminal(words: Iterable[int]) -> Terminal:
            return terminals.setdefault(frozenset(words), Terminal(str(len(terminals))))

        rules = []
        for rule, symbols in productions:
            if len(symbols) == 1 and symbols[0] >= 0:
                single_words[rule].add(symbols[0])
            else:
                expansion = [NonTerminal(str(each)) if each < 0 else terminal([each]) for each in symbols]
                rules.append(Rule(NonTerminal(str(rule)), expansion))
        rules += (Rule(NonTerminal(str(rule)), [terminal(words)]) for rule, words in single_words.items())
        analyzer = _BoundedAnalyzer(ParserConf(rules, {}, [str(SENTENCE)]))
        analyzer.compute_lr0_states()
        start = analyzer.lr0_start_states[str(SENTENCE)]
        numbers = {state: number for number, state in enumerate([start, *(analyzer.lr0_itemsets - {start})])}

        self.words_of = list(terminals)
        self.moves = [{int(symbol.name): numbers[to] for symbol, to in state.transitions.items()} for state in numbers]
        self.shifts = [frozenset(symbol for symbol in moves if symbol >= 0) for moves in self.moves]
        complete = [[item.rule for item in state.closure if item.is_satisfied] for state in numbers]
        self.reductions = [
            [(int(rule.origin.name), len(rule.expansion)) for rule in rules if not rule.origin.name.startswith("$")]
            for rules in complete
        ]


class Stacks(NamedTuple):
    """All the ways to have parsed some words. Two prefixes with the same stacks can go on in the same ways."""

    tops: frozenset[int]
    is_sentence: bool


class Parser:
    """Stacks share their nodes in a graph, so an ambiguous grammar costs polynomial time. It grows with each use."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._nodes: list[tuple[int, frozenset[int]]] = [(0, frozenset())]  # a state, and the nodes below it
        self._numbers: dict[tuple[int, frozenset[int]], int] = {}
        self._shifted: dict[tuple[Stacks, frozenset[int]], Stacks] = {}
        self._expected: dict[Stacks, frozenset[int]] = {}
        self.start = Stacks(frozenset({0}), is_sentence=False)

    def expected(self, stacks: Stacks) -> frozenset[int]:
        """The terminals that may come next."""
        if stacks not in self._expected:
            shifts = (self._table.shifts[self._nodes[top][0]] for top in stacks.tops)
            self._expected[stacks] = frozenset[int]().union(*shifts)
        return self._expected[stacks]

    def after(self, stacks: Stacks, terminals: frozenset[int]) -> Stacks:
        """Shift a word that is each of these terminals, and make every reduction."""
        if (stacks, terminals) not in self._shifted:
            self._shifted[stacks, terminals] = self._shift(stacks, terminals)
        return self._shifted[stacks, terminals]

    def _shift(self, stacks: Stacks, terminals: frozenset[int]) -> Stacks:
        table, nodes, is_sentence = self._table, self._nodes, False
        waiting = [(table.moves[nodes[top][0]].get(terminal), top) for top in stacks.tops for terminal in terminals]
        below: dict[int, set[int]] = defaultdict(set)
        while waiting:
            state, parent = waiting.pop()
            if state is None or parent in below[state]:
                continue
            below[state].add(parent)
            for rule, length in table.reductions[state]:
                bases = {parent}
                for _ in range(length - 1):  # no rule is empty, so these nodes are all from before this word
                    bases = set().union(*(nodes[base][1] for base in bases))
                is_sentence |= rule == SENTENCE and 0 in bases
                waiting += ((table.moves[nodes[base][0]].get(rule), base) for base in bases)
        tops = [self._node(state, frozenset(parents)) for state, parents in below.items() if table.moves[state]]
        return Stacks(frozenset(tops), is_sentence)

    def _node(self, state: int, parents: frozenset[int]) -> int:
        if (state, parents) not in self._numbers:
            self._numbers[state, parents] = len(self._nodes)
            self._nodes.append((state, parents))
        return self._numbers[state, parents]
