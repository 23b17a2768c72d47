"""Viterbi through a row of words, each with its pronunciations, and with optional pauses between them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.frames.arrays import Floats, Integers
from signal_server.frames.compiled import compiled
from signal_server.networks.states import PAUSE_UNIT, front_state, rear_state

NO_WORD = -1
STRAY_SPEECH = -1  # as a unit: speech that the transcript lacks
_NEVER = 1e12


class Detour(NamedTuple):
    """Units that a path may add after number `position` of a pronunciation. Several there are taken in their order."""

    position: int
    units: Sequence[int]
    cost: float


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
    """A unit and its frames. It is number `position` in pronunciation `choice` of `word`, or on a detour there."""

    unit: int
    start: int
    end: int
    word: int = NO_WORD
    choice: int = 0
    position: int = 0
    searched: tuple[int, int] | None = None  # its frames on the best path, if it has been timed again since


@compiled("f8(f8[::1], i8[::1])")
def _best_of(best: Floats, states: Integers) -> float:
    score = -np.inf
    for state in states:
        score = max(score, best[state])
    return score


@compiled("void(f8[:, ::1], i8[:, ::1], i8[::1], i8[::1], f8[::1], i8[:, ::1], f8[::1], f8[::1], f8, f8[::1], f8[::1])")
def _fill(
    history: Floats,
    last_states: Integers,
    first_states: Integers,
    first_words: Integers,
    first_costs: Floats,
    detour_states: Integers,
    detour_costs: Floats,
    pause_costs: Floats,
    stray_cost: float,
    skip_totals: Floats,
    skip_scales: Floats,
) -> None:
    """Add to each frame's scores the best path into each state. With no `skip_totals`, no word is left out."""
    junctions = len(last_states)
    arrivals, ready = np.empty(history.shape[1]), np.empty(junctions)
    for frame in range(len(history) - 1):
        best, reached, furthest = history[frame], history[frame + 1], -np.inf
        for state in range(len(arrivals) - 1):
            arrivals[state + 1] = best[state]
        for detour in range(len(detour_states)):
            first, after = detour_states[detour, 0], detour_states[detour, 1]
            arrivals[after] = max(arrivals[after], arrivals[first])
            arrivals[first] -= detour_costs[detour]
        for junction in range(junctions):
            end, pause, stray = _best_of(best, last_states[junction]), best[junction], best[junctions + junction]
            arrivals[junction] = max(end, stray) - pause_costs[junction]
            arrivals[junctions + junction] = max(end, pause) - stray_cost
            ready[junction] = max(end, pause, stray)
            if len(skip_totals):
                skipped = skip_totals[junction] * skip_scales[frame]
                furthest = max(furthest, ready[junction] + skipped)
                ready[junction] = furthest - skipped
        for entry in range(len(first_states)):
            arrivals[first_states[entry]] = ready[first_words[entry]] - first_costs[entry]
        for state in range(len(arrivals) - 1):
            reached[state] += max(best[state], arrivals[state])


class WordGraph:
    """Junction `j` lies before word `j`. States: each junction's pause, then its stray speech, then the words'."""

    def __init__(
        self,
        words: Sequence[Sequence[Pronunciation]],
        pause_costs: Floats,
        leniency: Leniency | None = None,
        detours_in: Callable[[Sequence[int]], Sequence[Detour]] | None = None,
    ) -> None:
        self._junctions = junctions = len(words) + 1
        self._pause_costs, self._leniency = pause_costs, leniency
        self._stray_cost = leniency.stray_cost if leniency else _NEVER
        self._skip_totals = np.concatenate([[0.0], np.cumsum(leniency.skip_costs)]) if leniency else np.zeros(0)
        self._skip_scales = leniency.skip_scales if leniency else np.zeros(0)
        self._meanings = [(PAUSE_UNIT, NO_WORD, 0, 0)] * junctions + [(STRAY_SPEECH, NO_WORD, 0, 0)] * junctions
        self._columns = [0] * (2 * junctions)
        self._detour_cost_at: dict[int, float] = {}  # by its first state
        self._detour_before: dict[int, int] = {}  # by the state after it: its first state
        firsts, lasts = [], [list[int]() for _ in range(junctions)]
        for word, pronunciations in enumerate(words):
            for choice, (units, cost) in enumerate(pronunciations):
                firsts.append((len(self._columns), word, cost))
                self._add_states(units, detours_in(units) if detours_in else (), word, choice)
                lasts[word + 1] += self._states_before(len(self._columns))
        # One state past the last is never reached. It pads this table, and stands for the word before the first.
        self._last_states = np.full((junctions, max(1, *map(len, lasts))), -1)
        for junction, last_states in enumerate(lasts):
            self._last_states[junction, : len(last_states)] = last_states
        states, numbers, costs = np.array(firsts, dtype=np.float64).reshape(-1, 3).T
        self._first_states, self._first_words, self._first_costs = (
            states.astype(np.int64),
            numbers.astype(np.int64),
            costs.copy(),
        )
        self._junction_states = np.column_stack([self._last_states, np.arange(2 * junctions).reshape(2, -1).T])
        self._entered = {state: (word, cost) for state, word, cost in firsts}

    def _add_states(self, units: Sequence[int], detours: Sequence[Detour], word: int, choice: int) -> None:
        detours_at = defaultdict[int, list[Detour]](list)
        for detour in detours:
            detours_at[detour.position].append(detour)
        for position, unit in enumerate(units):
            self._add_unit(unit, word, choice, position)
            for detour in detours_at.get(position, ()):
                first = len(self._columns)
                for added in detour.units:
                    self._add_unit(added, word, choice, position)
                self._detour_cost_at[first], self._detour_before[len(self._columns)] = detour.cost, first

    def _add_unit(self, unit: int, word: int, choice: int, position: int) -> None:
        self._columns += [front_state(unit), rear_state(unit)]
        self._meanings += [(unit, word, choice, position)] * 2

    def best_path(self, scores: Floats) -> list[Placed] | None:
        """`scores` is frames by the network's states. None if there are too few frames for any path."""
        junctions = self._junctions
        history = np.full((len(scores) + 1, len(self._columns) + 1), -np.inf)
        history[1:, :-1] = scores[:, self._columns]
        history[1:, junctions : 2 * junctions] = self._leniency.stray_scores[:, None] if self._leniency else -np.inf
        history[0, 0] = 0.0  # as if in the first pause, which may also last no frame at all
        entries = self._first_states, self._first_words, self._first_costs
        skipping = self._skip_totals, self._skip_scales
        detour_states = np.array([(first, after) for after, first in self._detour_before.items()], dtype=np.int64)
        detours = detour_states.reshape(-1, 2), np.array(list(self._detour_cost_at.values()), dtype=np.float64)
        _fill(history, self._last_states, *entries, *detours, self._pause_costs, self._stray_cost, *skipping)
        state = self._best_before_word(history[-1], junctions - 1, len(scores))[0]
        if history[-1, state] < -_NEVER / 2:
            return None

        states = np.empty(len(scores), dtype=np.int64)
        for frame in reversed(range(len(scores))):
            states[frame], best = state, history[frame]
            if state < 2 * junctions:
                junction = state % junctions
                other = self._best_at(best, junction, without=state)
                cost = self._pause_costs[junction] if state < junctions else self._stray_cost
            elif state in self._entered:
                word, entry_cost = self._entered[state]
                other, skip_cost = self._best_before_word(best, word, frame)
                cost = entry_cost + skip_cost
            else:
                other, cost = max(self._states_before(state), key=best.item), self._detour_cost_at.get(state, 0.0)
            if best[other] - cost > best[state]:
                state = other
        return self._placed(states)

    def _states_before(self, state: int) -> list[int]:
        """Within a word, or at its end: the state just before, and those from which detours are passed by."""
        sources = [state - 1]
        while state in self._detour_before:
            state = self._detour_before[state]
            sources.append(state - 1)
        return sources

    def _best_at(self, best: Floats, junction: int, *, without: int | None = None) -> int:
        return int(
            max((state for state in self._junction_states[junction].tolist() if state != without), key=best.item)
        )

    def _best_before_word(self, best: Floats, word: int, frame: int) -> tuple[int, float]:
        """The state, and the cost of the words left out between it and this one."""
        if self._leniency is None:
            return self._best_at(best, word), 0.0
        skipped = self._skip_totals[: word + 1] * self._skip_scales[frame]
        junction = int((best[self._junction_states[: word + 1]].max(axis=1) + skipped).argmax())
        return self._best_at(best, junction), float(skipped[word] - skipped[junction])

    def _placed(self, states: Integers) -> list[Placed]:
        # The words' states come in pairs from an even index, so halving gives a number for each unit.
        numbers = np.where(states < 2 * self._junctions, -1 - states, states // 2)
        edges = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(states)]
        meanings = (self._meanings[states[start]] for start in edges[:-1])
        return [Placed(unit, *frames, *place) for (unit, *place), frames in zip(meanings, pairwise(edges), strict=True)]
