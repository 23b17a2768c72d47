"""Rewrites a context-free grammar so that every rule can end in words, and none can be empty."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import count, product
from typing import NamedTuple

SENTENCE = -1
_MOST_OPTIONAL = 3  # in one production, because each doubles it


class Production(NamedTuple):
    """A symbol is a word if it is not negative, and otherwise a rule. The cost is never negative."""

    rule: int
    symbols: tuple[int, ...]
    cost: float = 0.0


def _finishing_costs(productions: Sequence[Production]) -> dict[int, float]:
    """Each rule that can be rewritten until no rule is left, and the least that this costs."""
    missing = [{symbol for symbol in each.symbols if symbol < 0} for each in productions]
    users: dict[int, list[int]] = defaultdict(list)
    for index, rules in enumerate(missing):
        for rule in rules:
            users[rule].append(index)
    costs: dict[int, float] = {}
    waiting = sorted((each.cost, each.rule) for each, rules in zip(productions, missing, strict=True) if not rules)
    while waiting:
        cost, rule = heappop(waiting)
        if rule in costs:
            continue
        costs[rule] = cost
        for index in users[rule]:
            missing[index].discard(rule)
            if not missing[index]:
                user = productions[index]
                heappush(waiting, (user.cost + sum(costs[each] for each in user.symbols if each < 0), user.rule))
    return costs


def without_empty_rules(given: Iterable[Production]) -> list[Production]:
    """The same sentences at the same least costs, except the empty one.

    Every prefix that an LR parser then accepts can be finished.
    """
    pending = list(given)
    wordless = [each for each in pending if max(each.symbols, default=-1) < 0]
    empty_costs = _finishing_costs(wordless)
    used_numbers = (number for each in pending for number in (each.rule, *each.symbols))
    fresh = count(min(used_numbers, default=SENTENCE) - 1, -1)
    cheapest: dict[tuple[int, tuple[int, ...]], float] = {}
    for rule, symbols, cost in pending:
        places = [place for place, symbol in enumerate(symbols) if symbol in empty_costs]
        if len(places) > _MOST_OPTIONAL:
            head = next(fresh)
            cut = places[1 - _MOST_OPTIONAL]
            if all(symbol in empty_costs for symbol in symbols[:cut]):
                empty_costs[head] = sum(empty_costs[symbol] for symbol in symbols[:cut])
            pending.append(Production(head, symbols[:cut]))
            symbols = (head, *symbols[cut:])
        choices = [(True, False) if symbol in empty_costs else (True,) for symbol in symbols]
        for is_kept in product(*choices):
            kept = tuple(symbol for symbol, keeps in zip(symbols, is_kept, strict=True) if keeps)
            dropped = (symbol for symbol, keeps in zip(symbols, is_kept, strict=True) if not keeps)
            total = cost + sum(empty_costs[symbol] for symbol in dropped)
            if kept not in ((), (rule,)) and total < cheapest.get((rule, kept), math.inf):
                cheapest[rule, kept] = total
    productions = [Production(rule, symbols, cost) for (rule, symbols), cost in cheapest.items()]
    finishing = _finishing_costs(productions)

    def can_finish(production: Production) -> bool:
        return all(symbol >= 0 or symbol in finishing for symbol in production.symbols)

    return list(filter(can_finish, productions))
