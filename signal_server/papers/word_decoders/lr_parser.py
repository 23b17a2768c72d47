"""A generalised LR parser that predicts (Komori 10.4.1, after Tomita). Lark builds its table.

The table is LR(0): the next word is what is being asked for, so every reduction is made and lookahead has no use.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

from lark.common import ParserConf
from lark.grammar import NonTerminal, Rule, Terminal
from lark.parsers.lalr_analysis import LALR_Analyzer

from signal_server.papers.word_decoders.productions import SENTENCE, Production, without_empty_rules
from sonayomi_wire.errors import InputError

MOST_ITEMS = 200_000  # over all of the table's states, whose number can grow exponentially with a grammar
_COST_DECIMALS = 9  # so that stacks which differ by rounding alone are equal

# Words, terminals or nodes, each with a cost.
Costed = frozenset[tuple[int, float]]


class _BoundedAnalyzer(LALR_Analyzer):
    items = 0

    def expand_rule(self, source_rule: NonTerminal, rules_by_origin: Any = None) -> Any:
        expanded = super().expand_rule(source_rule, rules_by_origin)
        self.items += len(expanded)
        if self.items > MOST_ITEMS:
            raise InputError(f"the grammar is too large: its LR table passes the limit of {MOST_ITEMS:,} items")
        return expanded


class Table:
    """A terminal is a set of words with costs: a rule's one-word alternatives are one, so a long list is cheap."""

    def __init__(self, given: Iterable[Production]) -> None:
        productions = without_empty_rules(given)
        single_words = defaultdict[int, dict[int, float]](dict)
        if not any(each.rule == SENTENCE for each in productions):
            raise InputError("the grammar has no sentence: nothing in it can be said to its end")
        terminals: dict[Costed, Terminal] = {}

        def terminal(words: Mapping[int, float]) -> Terminal:
            return terminals.setdefault(frozenset(words.items()), Terminal(str(len(terminals))))

        def lark_symbol(symbol: int) -> NonTerminal | Terminal:
            return NonTerminal(str(symbol)) if symbol < 0 else terminal({symbol: 0.0})

        costs: dict[Rule, float] = {}
        for rule, symbols, cost in productions:
            if len(symbols) == 1 and symbols[0] >= 0:
                single_words[rule][symbols[0]] = cost
            else:
                expansion = [lark_symbol(symbol) for symbol in symbols]
                costs[Rule(NonTerminal(str(rule)), expansion)] = cost
        for rule, words in single_words.items():
            costs[Rule(NonTerminal(str(rule)), [terminal(words)])] = 0.0
        analyzer = _BoundedAnalyzer(ParserConf(list(costs), {}, [str(SENTENCE)]))
        analyzer.compute_lr0_states()
        start = analyzer.lr0_start_states[str(SENTENCE)]
        numbers = {state: number for number, state in enumerate([start, *(analyzer.lr0_itemsets - {start})])}

        self.words_of = [dict(words) for words in terminals]
        self.moves: list[dict[int, int]] = []
        self.shifts: list[frozenset[int]] = []
        self.reductions: list[list[tuple[int, int, float]]] = []
        for state in numbers:
            moves = {int(symbol.name): numbers[target] for symbol, target in state.transitions.items()}
            complete = [item.rule for item in state.closure if item.is_satisfied and item.rule in costs]
            self.moves.append(moves)
            self.shifts.append(frozenset(symbol for symbol in moves if symbol >= 0))
            self.reductions.append([(int(each.origin.name), len(each.expansion), costs[each]) for each in complete])


class Stacks(NamedTuple):
    """All the ways to have parsed some words. Two prefixes with the same stacks can go on in the same ways.

    Costs count from what the words have been charged so far, which is the cost of their cheapest parse.
    """

    tops: Costed
    ending_cost: float = math.inf  # of stopping here

    @property
    def is_sentence(self) -> bool:
        return self.ending_cost < math.inf


def _above(least: float, costs: Mapping[int, float]) -> Costed:
    return frozenset((each, round(cost - least, _COST_DECIMALS)) for each, cost in costs.items())


class Parser:
    """Stacks share their nodes in a graph, so an ambiguous grammar costs polynomial time. It grows with each use."""

    def __init__(self, table: Table) -> None:
        self._table = table
        # A state, and the nodes below it, each with how much dearer it is than the cheapest of them.
        self._nodes: list[tuple[int, Costed]] = [(0, frozenset())]
        self._numbers: dict[tuple[int, Costed], int] = {}
        self._shifted: dict[tuple[Stacks, Costed], tuple[Stacks, float]] = {}
        self._expected: dict[Stacks, frozenset[int]] = {}
        self.start = Stacks(frozenset({(0, 0.0)}))

    def expected(self, stacks: Stacks) -> frozenset[int]:
        """The terminals that may come next."""
        if stacks not in self._expected:
            shifts = (self._table.shifts[self._nodes[top][0]] for top, _ in stacks.tops)
            self._expected[stacks] = frozenset[int]().union(*shifts)
        return self._expected[stacks]

    def after(self, stacks: Stacks, terminals: Costed) -> tuple[Stacks, float]:
        """Shift a word that is each of these terminals, and make every reduction. Also return what to charge for it."""
        if (stacks, terminals) not in self._shifted:
            self._shifted[stacks, terminals] = self._shift(stacks, terminals)
        return self._shifted[stacks, terminals]

    def _shift(self, stacks: Stacks, terminals: Costed) -> tuple[Stacks, float]:
        table = self._table
        nodes = self._nodes
        ending_cost = math.inf
        waiting = []
        for top, top_cost in stacks.tops:
            moves = table.moves[nodes[top][0]]
            for terminal, word_cost in terminals:
                if terminal in moves:
                    waiting.append((top_cost + word_cost, moves[terminal], top))
        heapify(waiting)
        below: dict[int, dict[int, float]] = defaultdict(dict)
        while waiting:
            cost, state, parent = heappop(waiting)  # the cheapest first, so the first way to an edge is its best
            if parent in below[state]:
                continue
            below[state][parent] = cost
            for rule, length, rule_cost in table.reductions[state]:
                for base, total in self._bases(parent, length - 1, cost + rule_cost).items():
                    if rule == SENTENCE and base == 0:
                        ending_cost = min(ending_cost, total)
                    if (following := table.moves[nodes[base][0]].get(rule)) is not None:
                        heappush(waiting, (total, following, base))
        tops: dict[int, float] = {}
        for state, parents in below.items():
            if table.shifts[state]:
                least = min(parents.values())
                tops[self._node(state, _above(least, parents))] = least
        charge = min([ending_cost, *tops.values()])
        return Stacks(_above(charge, tops), round(ending_cost - charge, _COST_DECIMALS)), charge

    def _bases(self, node: int, depth: int, cost: float) -> dict[int, float]:
        """The nodes so far below one, and their least costs. No rule is empty, so all are from before this word."""
        bases = {node: cost}
        for _ in range(depth):
            deeper: dict[int, float] = {}
            for base, so_far in bases.items():
                for parent, extra in self._nodes[base][1]:
                    deeper[parent] = min(so_far + extra, deeper.get(parent, math.inf))
            bases = deeper
        return bases

    def _node(self, state: int, parents: Costed) -> int:
        if (state, parents) not in self._numbers:
            self._numbers[state, parents] = len(self._nodes)
            self._nodes.append((state, parents))
        return self._numbers[state, parents]
