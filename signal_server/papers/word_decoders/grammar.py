"""A grammar compiled for one model: its LR table, and trees of the phonemes that may come next."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from google.protobuf.message import DecodeError

from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.features.arrays import Integers
from signal_server.papers.word_decoders.lr_parser import Costed, Table
from signal_server.papers.word_decoders.productions import SENTENCE, Production
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import COMPILATIONS
from sonayomi_wire.v1.signal_pb2 import Grammar

_KEPT_GRAMMARS = 16
_KEPT_TREES = 256
_WORD = SENTENCE - 1


@dataclass(eq=False)
class Branch:
    """A place in a tree of pronunciations."""

    following: dict[int, "Branch"] = field(default_factory=dict)
    endings: list[tuple[int, float, Costed]] = field(default_factory=list)  # word, cost, its terminals

    @cached_property
    def units(self) -> Integers:
        return np.array(list(self.following), dtype=np.int64)


class CompiledGrammar:
    def __init__(self, units: tuple[str, ...], message: Grammar, *, connected: bool) -> None:
        self.lexicon = Lexicon(units, message.lexicon)
        self.is_word_list = not message.productions
        words = range(len(self.lexicon.words))
        productions = [Production(-1 - each.rule, tuple(each.symbols), each.cost) for each in message.productions]
        if any(symbol >= len(words) for each in productions for symbol in each.symbols):
            raise InputError("a production names a word that the lexicon lacks")
        if not all(0 <= each.cost < math.inf for each in productions):
            raise InputError("a production's cost must be finite and not negative")
        if self.is_word_list:
            productions = [Production(SENTENCE, (_WORD,)), *(Production(_WORD, (word,)) for word in words)]
            productions += [Production(SENTENCE, (SENTENCE, _WORD))] * connected
        self.table = Table(productions)
        self.tree = lru_cache(_KEPT_TREES)(self._tree)

    @cached_property
    def references(self) -> tuple[Integers, Integers, list[tuple[int, float]]]:
        """Every pronunciation's units end to end, where each begins and the last ends, and each one's word and cost."""
        entries = [(word, each) for word, choices in enumerate(self.lexicon.words) for each in choices]
        units = np.array([unit for _, each in entries for unit in each.units], dtype=np.int64)
        edges = np.cumsum([0, *(len(each.units) for _, each in entries)], dtype=np.int64)
        return units, edges, [(word, each.cost) for word, each in entries]

    def _tree(self, terminals: frozenset[int]) -> Branch:
        root = Branch()
        terminals_of = defaultdict[int, list[tuple[int, float]]](list)
        for terminal in terminals:
            for word, cost in self.table.words_of[terminal].items():
                terminals_of[word].append((terminal, cost))
        for word in sorted(terminals_of):
            for pronunciation in self.lexicon.words[word]:
                branch = root
                for unit in pronunciation.units:
                    branch = branch.following.get(unit) or branch.following.setdefault(unit, Branch())
                branch.endings.append((word, pronunciation.cost, frozenset(terminals_of[word])))
        return root


@lru_cache(_KEPT_GRAMMARS)
def compiled_grammar(units: tuple[str, ...], content: bytes, *, connected: bool) -> CompiledGrammar:
    """With no content, each of the units but the pause is a word."""
    COMPILATIONS.inc()
    try:
        message = Grammar.FromString(content)
    except DecodeError as error:
        raise InputError("the grammar is not a Grammar message") from error
    for name in () if content else units[1:]:
        message.lexicon.words.add().pronunciations.add(phonemes=[name])
    return CompiledGrammar(units, message, connected=connected or not content)
