"""Viterbi through a row of words, each with its pronunciations, and with optional pauses between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.arrays import Floats, Integers
from signal_server.phone_loop import PAUSE_UNIT, front_state, rear_state

NO_WORD = -1
STRAY_SPEECH = -1  # as a unit: speech that the transcript lacks
_NEVER = 1e12


class Pronunciation(NamedTuple):
    units: Sequence[int]
    cost: float = 0.0


@dataclass(frozen=True)
class Leniency:
    """Lets a path leave words out, and pass over speech that no word accounts for."""

    skip_costs: Floats  # for each word
    skip_scales: Floats  # for each frame, and for the end: what share of that cost is paid there
    stray_cost: float  # to begin stray speech
    stray_scores: Floats  # for each frame of it


class Placed(NamedTuple):
    """A unit and its frames. It is number `position` in pronunciation `choice` of `word`."""

    unit: int
    start: int
    end: int
    word: int = NO_WORD
    choice: int = 0
    position: int = 0


class WordGraph:
    """Junction `j` lies before word `j`. States: each junction's pause, then its stray speech, then the words'."""

    def __init__(
        self, words: Sequence[Sequence[Pronunciation]], pause_costs: Floats, leniency: Leniency | None = None
    ) -> None:
        self._junctions = junctions = len(words) + 1
        self._pause_costs, self._leniency = pause_costs, leniency
        self._stray_cost = leniency.stray_cost if leniency else _NEVER
        self._skip_totals = np.concatenate([[0.0], np.cumsum(leniency.skip_costs)]) if leniency else None
        self._meanings = [(PAUSE_UNIT, NO_WORD, 0, 0)] * junctions + [(STRAY_SPEECH, NO_WORD, 0, 0)] * junctions
        self._columns = [0] * (2 * junctions)
        # One state past the last is never reached. It pads this table, and stands for the word before the first.
        self._last_states = np.full((junctions, max(map(len, words), default=1)), -1)
        firsts = []
        for word, pronunciations in enumerate(words):
            for choice, (units, cost) in enumerate(pronunciations):
                firsts.append((len(self._columns), word, cost))
                for position, unit in enumerate(units):
                    self._columns += [front_state(unit), rear_state(unit)]
                    self._meanings += [(unit, word, choice, position)] * 2
                self._last_states[word + 1, choice] = len(self._columns) - 1
        table = np.array(firsts).reshape(-1, 3)
        self._first_states, self._first_words, self._first_costs = (
            table[:, 0].astype(int),
            table[:, 1].astype(int),
            table[:, 2],
        )

    def best_path(self, scores: Floats) -> list[Placed] | None:
        """`scores` is frames by the network's states. None if there are too few frames for any path."""
        junctions = self._junctions
        history = np.full((len(scores) + 1, len(self._columns) + 1), -np.inf)
        history[1:, :-1] = scores[:, self._columns]
        history[1:, junctions : 2 * junctions] = self._leniency.stray_scores[:, None] if self._leniency else -np.inf
        history[0, 0] = 0.0  # as if in the first pause, which may also last no frame at all
        for frame in range(len(scores)):
            history[frame + 1, :-1] += np.maximum(history[frame, :-1], self._arrivals(history[frame], frame))
        if self._ready(history[-1], len(scores))[-1] < -_NEVER / 2:
            return None

        states = np.empty(len(scores), dtype=np.int64)
        state = self._best_before_word(history[-1], junctions - 1, len(scores))[0]
        entered_words = dict(zip(self._first_states.tolist(), self._first_words.tolist(), strict=True))
        costs = dict(zip(self._first_states.tolist(), self._first_costs.tolist(), strict=True))
        for frame in reversed(range(len(scores))):
            states[frame], best = state, history[frame]
            if state < 2 * junctions:
                junction = state % junctions
                other = self._best_at(best, junction, without=state)
                cost = self._pause_costs[junction] if state < junctions else self._stray_cost
            elif state in entered_words:
                other, skip_cost = self._best_before_word(best, entered_words[state], frame)
                cost = costs[state] + skip_cost
            else:
                other, cost = state - 1, 0.0
            if best[other] - cost > best[state]:
                state = other
        return self._placed(states)

    def _ends(self, best: Floats) -> Floats:
        return np.asarray(best[self._last_states].max(axis=1))

    def _at_junctions(self, best: Floats) -> Floats:
        junctions = self._junctions
        return np.asarray(np.maximum(self._ends(best), np.maximum(best[:junctions], best[junctions : 2 * junctions])))

    def _skipped(self, frame: int) -> Floats | None:
        """What it costs at this frame to leave out every word before each junction."""
        if self._leniency is None or self._skip_totals is None:
            return None
        return np.asarray(self._skip_totals * self._leniency.skip_scales[frame])

    def _ready(self, best: Floats, frame: int) -> Floats:
        """The best score with which each word could begin."""
        ready, skipped = self._at_junctions(best), self._skipped(frame)
        return ready if skipped is None else np.maximum.accumulate(ready + skipped) - skipped

    def _arrivals(self, best: Floats, frame: int) -> Floats:
        """The best score with which each state could be entered from another."""
        junctions, ends = self._junctions, self._ends(best)
        arrivals = np.empty(len(best) - 1)
        arrivals[1:] = best[:-2]
        arrivals[:junctions] = np.maximum(ends, best[junctions : 2 * junctions]) - self._pause_costs
        arrivals[junctions : 2 * junctions] = np.maximum(ends, best[:junctions]) - self._stray_cost
        arrivals[self._first_states] = self._ready(best, frame)[self._first_words] - self._first_costs
        return arrivals

    def _best_at(self, best: Floats, junction: int, *, without: int | None = None) -> int:
        states = [*self._last_states[junction].tolist(), junction, self._junctions + junction]
        return int(max((state for state in states if state != without), key=best.__getitem__))

    def _best_before_word(self, best: Floats, word: int, frame: int) -> tuple[int, float]:
        """The state, and the cost of the words left out between it and this one."""
        if (skipped := self._skipped(frame)) is None:
            return self._best_at(best, word), 0.0
        junction = int((self._at_junctions(best) + skipped)[: word + 1].argmax())
        return self._best_at(best, junction), float(skipped[word] - skipped[junction])

    def _placed(self, states: Integers) -> list[Placed]:
        # The words' states come in pairs from an even index, so halving gives a number for each unit.
        numbers = np.where(states < 2 * self._junctions, -1 - states, states // 2)
        edges = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(states)]
        meanings = (self._meanings[states[start]] for start in edges[:-1])
        return [Placed(unit, *frames, *place) for (unit, *place), frames in zip(meanings, pairwise(edges), strict=True)]
