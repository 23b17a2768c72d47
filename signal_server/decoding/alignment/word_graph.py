"""Viterbi through a row of words, each with its pronunciations, and with optional pauses between them."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.states import PAUSE_UNIT, front_state, rear_state
from signal_server.decoding.alignment.viterbi import add_best_paths, best_before_word, frame_scores, traced_back
from signal_server.features.arrays import Floats, Integers

NO_WORD = -1
STRAY_SPEECH = -1  # as a unit: speech that the transcript lacks
_NEVER = 1e12
# In natural logs. Bounds are dear and not absolute, since a person may give a phoneme less time than its states need.
_OUT_OF_BOUNDS_FRAME_COST = 1000.0
_MISSING_PAUSE_COST = 100.0
_VOUCHED_FRAME_COST = 1.5  # at most, or a word would leave its own sound to be near a fixed edge


class Detour(NamedTuple):
    """Units that a path may add after number `position` of a pronunciation. Several there are taken in their order."""

    position: int
    units: Sequence[int]
    cost: float


class Held(NamedTuple):
    """How a unit of a filler is scored and timed."""

    column: int  # of the emissions, in place of its two states
    usual_frames: float


class Pronunciation(NamedTuple):
    units: Sequence[int]
    cost: float = 0.0
    joined_words: int = 0  # a contraction also stands for so many of the next words
    held: tuple[Held | None, ...] = ()  # for each unit, if any is held


@dataclass(frozen=True)
class Leniency:
    """Lets a path leave words out, and pass over speech that no word accounts for."""

    skip_costs: Floats  # for each word
    skip_scales: Floats  # for each frame, and for the end: what share of that cost is paid there
    stray_cost: float  # to begin stray speech
    stray_scores: Floats  # for each frame of it


class Bounds(NamedTuple):
    """What is known of a path beforehand. Frames are given for junction 0, word 0, junction 1 and so on."""

    first_frames: Sequence[float]
    end_frames: Sequence[float]
    closed: list[int]  # the junctions where one word runs straight into the next
    paused: list[int]  # those with a pause and nothing else
    unbroken: Set[int]  # the words that take no detour
    # For each word, the frames that a person gave to its first phoneme, and those that they gave to its last.
    first_phonemes: Sequence[slice]
    last_phonemes: Sequence[slice]


class Placed(NamedTuple):
    """A unit and its frames. It is number `position` in pronunciation `choice` of `word`, or on a detour there."""

    unit: int
    start: int
    end: int
    word: int = NO_WORD
    choice: int = 0
    position: int = 0
    held: Held | None = None
    searched: tuple[int, int] | None = None  # its frames on the best path, if it has been timed again since


class WordGraph:
    """Junction `j` lies before word `j`. States: each junction's pause, then its stray speech, then the words'."""

    def __init__(
        self,
        words: Sequence[Sequence[Pronunciation]],
        pause_costs: Floats,
        leniency: Leniency | None = None,
        detours_in: Callable[[Sequence[int]], Sequence[Detour]] | None = None,
        bounds: Bounds | None = None,
    ) -> None:
        self._junctions = junctions = len(words) + 1
        self._pause_costs = pause_costs.copy()
        self._bounds = bounds
        if bounds:
            self._pause_costs[bounds.paused] = -_MISSING_PAUSE_COST
        self._leniency = leniency
        self._stray_cost = leniency.stray_cost if leniency else _NEVER
        self._skip_totals = np.concatenate([[0.0], np.cumsum(leniency.skip_costs)]) if leniency else np.zeros(0)
        self._skip_scales = leniency.skip_scales if leniency else np.zeros(0)
        self._meanings: list[tuple[int, int, int, int, Held | None]] = [
            (unit, NO_WORD, 0, 0, None) for unit in (PAUSE_UNIT, STRAY_SPEECH) for _ in range(junctions)
        ]
        self._columns = [0] * (2 * junctions)
        self._detour_cost_at: dict[int, float] = {}  # by its first state
        self._detour_before: dict[int, int] = {}  # by the state after it: its first state
        firsts = []
        lasts = [list[int]() for _ in range(junctions)]
        for word, pronunciations in enumerate(words):
            is_unbroken = bounds is not None and word in bounds.unbroken
            for choice, (units, cost, joined_words, held) in enumerate(pronunciations):
                if word + joined_words >= len(words):
                    continue
                firsts.append((len(self._columns), word, cost))
                detours = detours_in(units) if detours_in and not is_unbroken else ()
                self._add_states(units, held, detours, word, choice)
                lasts[word + 1 + joined_words] += self._states_before(len(self._columns))
        # One state past the last is never reached. It pads this table, and stands for the word before the first.
        self._last_states = np.full((junctions, max(1, *map(len, lasts))), -1)
        for junction, last_states in enumerate(lasts):
            self._last_states[junction, : len(last_states)] = last_states
        states, numbers, costs = np.array(firsts, dtype=np.float64).reshape(-1, 3).T
        self._first_states = states.astype(np.int64)
        self._first_words = numbers.astype(np.int64)
        self._first_costs = costs.copy()
        self._junction_states = np.column_stack([self._last_states, np.arange(2 * junctions).reshape(2, -1).T]).copy()

    def _add_states(
        self, units: Sequence[int], held: Sequence[Held | None], detours: Sequence[Detour], word: int, choice: int
    ) -> None:
        detours_at = defaultdict[int, list[Detour]](list)
        for detour in detours:
            detours_at[detour.position].append(detour)
        for position, unit in enumerate(units):
            self._add_unit(unit, word, choice, position, held[position] if held else None)
            for detour in detours_at.get(position, ()):
                first = len(self._columns)
                for added in detour.units:
                    self._add_unit(added, word, choice, position)
                self._detour_cost_at[first] = detour.cost
                self._detour_before[len(self._columns)] = first

    def _add_unit(self, unit: int, word: int, choice: int, position: int, held: Held | None = None) -> None:
        self._columns += [held.column] * 2 if held else [front_state(unit), rear_state(unit)]
        self._meanings += [(unit, word, choice, position, held)] * 2

    def best_path(self, scores: Floats) -> list[Placed] | None:
        """`scores` is frames by the network's states. None if there are too few frames for any path."""
        junctions = self._junctions
        history = frame_scores(np.ascontiguousarray(scores, dtype=np.float64), np.array(self._columns, dtype=np.int64))
        history[1:, junctions : 2 * junctions] = self._leniency.stray_scores[:, None] if self._leniency else -np.inf
        if self._bounds:
            self._charge_for_bounds(history[1:], self._bounds)
        history[0, 0] = 0.0  # as if in the first pause, which may also last no frame at all
        entries = self._first_states, self._first_words, self._first_costs
        skipping = self._skip_totals, self._skip_scales
        detour_states = np.array([(first, after) for after, first in self._detour_before.items()], dtype=np.int64)
        detours = detour_states.reshape(-1, 2), np.array(list(self._detour_cost_at.values()), dtype=np.float64)
        add_best_paths(history, self._last_states, *entries, *detours, self._pause_costs, self._stray_cost, *skipping)
        state = best_before_word(history[-1], self._junction_states, junctions - 1, *skipping, len(scores))[0]
        if history[-1, state] < -_NEVER / 2:
            return None
        return self._placed(traced_back(history, state, self._junction_states, *self._ways_in(), *skipping))

    def _charge_for_bounds(self, scores: Floats, bounds: Bounds) -> None:
        """`scores` is frames by states."""
        junctions = self._junctions
        least_scores = np.maximum(scores[:, 0], -_VOUCHED_FRAME_COST)  # the first state is a pause
        state_edges = pairwise([*self._first_states.tolist(), len(self._columns)])
        for word, (first, end) in zip(self._first_words, state_edges, strict=True):
            for own, state in ((bounds.first_phonemes[word], first), (bounds.last_phonemes[word], end - 1)):
                scores[own, state] = np.maximum(scores[own, state], least_scores[own])
        first_choices = np.searchsorted(self._first_words, np.arange(junctions - 1))
        word_edges = [*self._first_states[first_choices].tolist(), len(self._columns)]
        frames = np.clip([bounds.first_frames, bounds.end_frames], 0, len(scores)).astype(np.int64)
        for place, (first_frame, end_frame) in enumerate(frames.T):
            number, is_word = divmod(place, 2)
            states = slice(*word_edges[number : number + 2]) if is_word else slice(number, 2 * junctions, junctions)
            scores[:first_frame, states] -= _OUT_OF_BOUNDS_FRAME_COST
            scores[end_frame:, states] -= _OUT_OF_BOUNDS_FRAME_COST
        scores[:, bounds.closed] = -np.inf
        scores[:, [junctions + junction for junction in (*bounds.closed, *bounds.paused)]] = -np.inf

    def _ways_in(self) -> tuple[Integers, Integers, Floats]:
        """For each state: the word that it begins, the detour that it may follow, and the cost of entering it."""
        size = len(self._columns) + 1
        (words, detours) = np.full((2, size), -1, dtype=np.int64)
        costs = np.zeros(size)
        words[self._first_states] = self._first_words
        costs[self._first_states] = self._first_costs
        costs[: self._junctions] = self._pause_costs
        costs[self._junctions : 2 * self._junctions] = self._stray_cost
        for after, first in self._detour_before.items():
            detours[after] = first
            costs[first] = self._detour_cost_at[first]
        return words, detours, costs

    def _states_before(self, state: int) -> list[int]:
        """Within a word, or at its end: the state just before, and those from which detours are passed by."""
        sources = [state - 1]
        while state in self._detour_before:
            state = self._detour_before[state]
            sources.append(state - 1)
        return sources

    def _placed(self, states: Integers) -> list[Placed]:
        # The words' states come in pairs from an even index, so halving gives a number for each unit.
        numbers = np.where(states < 2 * self._junctions, -1 - states, states // 2)
        edges = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(states)]
        meanings = (self._meanings[states[start]] for start in edges[:-1])
        spans = pairwise(edges)
        return [Placed(meaning[0], *frames, *meaning[1:]) for meaning, frames in zip(meanings, spans, strict=True)]
