"""Rewrites a context-free grammar so that every rule can end in words, and none can be empty."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, product

# A rule, and its symbols. A symbol is a word if it is not negative, and otherwise a rule.
Production = tuple[int, tuple[int, ...]]
SENTENCE = -1
_MOST_OPTIONAL = 3  # in one production, because each doubles it


def _finishing(productions: Sequence[Production]) -> set[int]:
    """The rules that have a production in which every rule is such a one."""
    missing = [{symbol for symbol in symbols if symbol < 0} for _, symbols in productions]
    users: dict[int, list[int]] = defaultdict(list)
    for index, rules in enumerate(missing):
        for rule in rules:
            users[rule].append(index)
    found, waiting = set[int](), [rule for (rule, _), rules in zip(productions, missing, strict=True) if not rules]
    while waiting:
        if (rule := waiting.pop()) not in found:
            found.add(rule)
            for index in users[rule]:
                missing[index].discard(rule)
                waiting += [] if missing[index] else [productions[index][0]]
    return found


def without_empty_rules(given: Iterable[Production]) -> list[Production]:
    """The same sentences, except the empty one. Every prefix that an LR parser then accepts can be finished."""
    pending = list(given)
    optional = _finishing([(rule, symbols) for rule, symbols in pending if all(symbol < 0 for symbol in symbols)])
    fresh = count(min((min((rule, *symbols)) for rule, symbols in pending), default=SENTENCE) - 1, -1)
    productions: dict[Production, None] = {}
    for rule, symbols in pending:
        places = [place for place, symbol in enumerate(symbols) if symbol in optional]
        if len(places) > _MOST_OPTIONAL:
            head, cut = next(fresh), places[1 - _MOST_OPTIONAL]
            optional |= {head} if optional.issuperset(symbols[:cut]) else set()
            pending.append((head, symbols[:cut]))
            symbols = (head, *symbols[cut:])
        for choice in product(*(((symbol,), ()) if symbol in optional else ((symbol,),) for symbol in symbols)):
            if (kept := tuple(symbol for part in choice for symbol in part)) not in ((), (rule,)):
                productions[rule, kept] = None
    finishing = _finishing(list(productions))
    return [(rule, symbols) for rule, symbols in productions if all(s >= 0 or s in finishing for s in symbols)]
