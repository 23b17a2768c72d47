"""The beam search of TDNN-LR (Komori 10.4.1): the parser predicts phonemes, and a verifier scores them."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.features.arrays import Floats
from signal_server.papers.word_decoders.grammar import Branch, CompiledGrammar
from signal_server.papers.word_decoders.lr_parser import Parser, Stacks
from signal_server.papers.word_decoders.verifying import NO_STAGE, Verifier

Sentence = tuple[tuple[int, ...], float]  # its words, and its score
_WIDTH = 60  # prefixes kept at each step, and two more for each sentence that is wanted
_NEAR_FRAMES = 6


class _Prefix(NamedTuple):
    words: tuple[int, ...]
    stacks: Stacks
    branch: Branch
    last_unit: int
    is_in_word: bool


def _merge(beam: dict[_Prefix, Floats], prefix: _Prefix, scores: Floats) -> None:
    """Two pronunciations of the same words meet in one prefix."""
    beam[prefix] = np.maximum(scores, beam[prefix]) if prefix in beam else scores


class _Search:
    def __init__(self, grammar: CompiledGrammar, verifier: Verifier, *, count: int) -> None:
        self._grammar = grammar
        self._verifier = verifier
        self._count = count
        self._parser = Parser(grammar.table)
        self.finished: dict[tuple[int, ...], float] = {}

    def start(self) -> dict[_Prefix, Floats]:
        nothing = np.where(np.arange(len(self._verifier.ahead)), -np.inf, 0.0)[None]
        stacks = self._parser.start
        return {_Prefix((), stacks, self._tree(stacks), PAUSE_UNIT, False): self._with_pause(nothing, -np.inf)[0]}

    def step(self, beam: dict[_Prefix, Floats]) -> dict[_Prefix, Floats]:
        """Make every prefix one phoneme longer, in each way that the grammar allows, and keep the best."""
        verifier = self._verifier
        prefixes = list(beam)
        scores = np.array(list(beam.values()))
        owners = np.repeat(np.arange(len(prefixes)), [len(each.branch.units) for each in prefixes])
        units = np.concatenate([each.branch.units for each in prefixes])
        last_units = np.array([each.last_unit for each in prefixes])
        last_stages = np.where([each.is_in_word for each in prefixes], verifier.edges[last_units + 1] - 1, NO_STAGE)
        bonus = np.zeros(len(units)) if verifier.bigram is None else verifier.bigram[last_units[owners], units]
        to_beat = sorted([-np.inf] * self._count + list(self.finished.values()))[-self._count]
        least = max(to_beat, float((scores + verifier.ahead).max()) - verifier.beam)

        prospects, ends = verifier.extend(scores, owners, units, last_stages, least=least, only_peaks=True).T
        kept = self._best(prefixes, owners.tolist(), units.tolist(), prospects + bonus, ends // _NEAR_FRAMES, least)
        if not kept:
            return {}
        longer = verifier.extend(scores, owners[kept], units[kept], last_stages, least=least, only_peaks=False)
        longer += bonus[kept, None]
        moved = []
        for owner, unit in zip(owners[kept].tolist(), units[kept].tolist(), strict=True):
            prefix = prefixes[owner]
            moved.append(prefix._replace(branch=prefix.branch.following[unit], last_unit=unit, is_in_word=True))
        following: dict[_Prefix, Floats] = {}
        for prefix, row in zip(moved, longer, strict=True):
            if prefix.branch.following:
                _merge(following, prefix, row)
        ending = [index for index, prefix in enumerate(moved) if prefix.branch.endings]
        for index, paused in zip(ending, self._with_pause(longer[ending], least), strict=True):
            self._end_words(moved[index], paused, following)
        return following

    def _best(
        self,
        prefixes: Sequence[_Prefix],
        owners: list[int],
        units: list[int],
        prospects: Floats,
        places: Floats,
        least: float,
    ) -> list[int]:
        """Prefixes that stand at the same place in grammar and time share their future, so a few of them will do."""
        kept = []
        alike = Counter[object]()
        for pair in np.argsort(-prospects, kind="stable")[: np.count_nonzero(prospects > least)].tolist():
            prefix = prefixes[owners[pair]]
            alike[key := (prefix.stacks, prefix.branch, units[pair], places[pair])] += 1
            if alike[key] <= self._count + 1:
                kept.append(pair)
            if len(kept) == _WIDTH + 2 * self._count:
                break
        return kept

    def _end_words(self, prefix: _Prefix, paused: Floats, beam: dict[_Prefix, Floats]) -> None:
        for word, cost, terminals in prefix.branch.endings:
            words = (*prefix.words, word)
            stacks, grammar_cost = self._parser.after(prefix.stacks, terminals)
            scores = paused - (cost + grammar_cost + self._verifier.word_cost)
            final = float(scores[-1]) - stacks.ending_cost
            if final > self.finished.get(words, -np.inf):
                self.finished[words] = final
            tree = self._tree(stacks)
            if tree.following:
                _merge(beam, _Prefix(words, stacks, tree, prefix.last_unit, False), scores)

    def _tree(self, stacks: Stacks) -> Branch:
        return self._grammar.tree(self._parser.expected(stacks))

    def _with_pause(self, scores: Floats, least: float) -> Floats:
        rows = np.arange(len(scores))
        pauses = np.full(len(rows), PAUSE_UNIT)
        starts = np.full(len(rows), NO_STAGE)
        return np.maximum(scores, self._verifier.extend(scores, rows, pauses, starts, least=least, only_peaks=False))


def best_sentences(
    grammar: CompiledGrammar, verifier: Verifier, *, count: int, check_active: Callable[[], None]
) -> list[Sentence]:
    """Best first. Scores count from that of the best path through any phonemes at all."""
    search = _Search(grammar, verifier, count=count)
    beam = search.start()
    while beam:
        check_active()
        beam = search.step(beam)
    ranked = sorted(search.finished.items(), key=lambda sentence: (-sentence[1], sentence[0]))[:count]
    return [(words, score - float(verifier.ahead[0])) for words, score in ranked]
