"""Phoneme spotting: the best path through the free phoneme loop, and the detours that nearly beat it."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import front_state, rear_state, summed_by_unit
from signal_server.decoding.forward_backward import free_occupancy, likelihoods_of
from signal_server.decoding.phone_loop import IMPOSSIBLE, step_probabilities, transition_scores
from signal_server.decoding.phonotactics import Phonotactics, weighed_occupancy
from signal_server.decoding.viterbi import viterbi
from signal_server.features.arrays import Floats, Integers
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Lattice, SpotQuery

_WIDEST_BEAM = 30.0
_FRAME_SCORE_WEIGHT = 0.2  # path scores choose the phonemes, but are loose about where each begins
_PROBABILITY_SCALE = 0.7
_SCORE_WEIGHT_IN_CONTEXT = 0.3
_CONTEXT_WEIGHT = 0.7
_LEAST_OCCUPANCY = 1e-6
_COST_SCALE_IN_CONTEXT = 3.0  # every frame of a phoneme repeats what the whole path says of it
_SAME_EDGE_FRAMES = 4
_SAME_LINK_FRAMES = 6
_DETOURS_PER_SECOND = 12


class Arc(NamedTuple):
    unit: int
    start: int
    end: int


@dataclass(frozen=True)
class _Detour:
    """`arcs` take the place of those strictly between `before` and `after` on the best path."""

    before: int
    after: int
    arcs: list[Arc]
    edge_frames: list[int]
    cost: float


def _arcs(states: Sequence[int], first_frame: int = 0) -> list[Arc]:
    # A step from a rear state back to the same unit's front state starts a new phoneme too.
    starts = (n for n, (a, b) in enumerate(pairwise(states), start=1) if a != b and not (b == a + 1 and a % 2))
    edges = [0, *starts, len(states)]
    return [Arc((states[start] + 1) // 2, first_frame + start, first_frame + end) for start, end in pairwise(edges)]


def _same_phoneme(arc: Arc, other: Arc) -> bool:
    shift = max(abs(arc.start - other.start), abs(arc.end - other.end))
    return arc.unit == other.unit and (shift <= _SAME_EDGE_FRAMES or arc.unit == 0)


def decoding_scores(scores: FrameScores) -> Floats:
    return scores.path + _FRAME_SCORE_WEIGHT * scores.log_probability


def unit_occupancy(model: Model, scores: FrameScores) -> Floats:
    """Each unit's probability at each frame, over all paths through the free phoneme loop."""
    likelihoods = likelihoods_of(decoding_scores(scores) * _PROBABILITY_SCALE)
    by_state = free_occupancy(likelihoods, step_probabilities(model.bigram * _PROBABILITY_SCALE))
    return summed_by_unit(by_state)


def occupancy_in_context(model: Model, scores: FrameScores, weight: float) -> Floats | None:
    """Each state's probability at each frame, as the n-gram has it too. None for a model that has no n-gram."""
    if not weight or (phonotactics := Phonotactics.in_tables(model.tables)) is None:
        return None
    likelihoods = likelihoods_of(decoding_scores(scores) * _PROBABILITY_SCALE)
    log_steps = model.bigram.astype(np.float64) * (_PROBABILITY_SCALE * (1 - weight))
    return weighed_occupancy(likelihoods, log_steps, _PROBABILITY_SCALE * weight, *phonotactics)


class Spotter:
    """The loop knows only the bigram. So an n-gram steers it through each frame's probabilities `in_context`."""

    def __init__(self, model: Model, scores: FrameScores, in_context: Floats | None = None) -> None:
        self._model = model
        self._frame_ms = model.acoustic.frame_ms
        self._scores = decoding_scores(scores)
        self._cost_scale = 1.0
        if in_context is not None:
            steering = _CONTEXT_WEIGHT * np.log(in_context + _LEAST_OCCUPANCY, dtype=np.float32)
            self._scores = _SCORE_WEIGHT_IN_CONTEXT * self._scores + steering
            self._cost_scale = _COST_SCALE_IN_CONTEXT
        self._transitions = transition_scores(model.bigram)
        self._fronts = [front_state(unit) for unit in range(len(model.units))]
        self._rears = [rear_state(unit) for unit in range(len(model.units))]
        # A stretch starts and ends as if beside a pause.
        first = self._transitions[0]
        self._last = self._transitions[:, 0]
        fronts, rears = np.array(self._fronts), np.array(self._rears)
        self._forward, self._previous = viterbi(self._scores, self._transitions, first, rears, fronts)
        self._total = float((self._forward[-1] + self._last).max())
        self._states = [0] * len(self._scores)
        state = int((self._forward[-1] + self._last).argmax())
        for frame in reversed(range(len(self._scores))):
            self._states[frame] = state
            state = self._previous.item(frame, state)
        self.best_arcs = _arcs(self._states)
        self._starts = [arc.start for arc in self.best_arcs]

    def spot(self, query: SpotQuery, occupancy: Floats, lattice: Lattice) -> None:
        if not (0 <= query.beam <= _WIDEST_BEAM and 0 <= query.hinted_beam <= _WIDEST_BEAM):
            raise InputError(f"a beam must be from 0 to {_WIDEST_BEAM:.0f}")

        def add_spot(arc: Arc, *, on_best_path: bool) -> int:
            spot = lattice.spots.add(phoneme=self._model.units[arc.unit], on_best_path=on_best_path)
            spot.is_contested = not on_best_path
            spot.probability = min(1.0, occupancy[arc.start : arc.end, arc.unit].max())
            spot.span.start_ms = arc.start * self._frame_ms
            spot.span.end_ms = arc.end * self._frame_ms
            return len(lattice.spots)

        def add_links(numbers: list[int], edge_frames: list[int], cost: float) -> None:
            for (before, after), frame in zip(pairwise(numbers), edge_frames, strict=True):
                lattice.links.add(before=before, after=after, time_ms=frame * self._frame_ms, cost=cost)
                cost = 0.0

        best = [0, *(add_spot(arc, on_best_path=True) for arc in self.best_arcs), 0]
        add_links(best, [0, *(arc.end for arc in self.best_arcs)], 0.0)
        for detour in self._detours(query) if query.beam else ():
            spots = [add_spot(arc, on_best_path=False) for arc in detour.arcs]
            for passed in range(detour.before + 1, detour.after):
                lattice.spots[passed].is_contested = True
            add_links(
                [best[detour.before + 1], *spots, best[detour.after + 1]],
                detour.edge_frames,
                detour.cost / self._cost_scale,
            )

    def _detours(self, query: SpotQuery) -> Iterator[_Detour]:
        """For each pair of phonemes that might meet somewhere, the best path on which they do. Cheapest first."""
        fronts, rears = np.array(self._fronts), np.array(self._rears)
        backward, following = viterbi(self._scores[::-1], self._transitions.T.copy(), self._last, fronts, rears)
        backward = backward[::-1]
        following = following[::-1]
        leaving = self._forward[:-1, self._rears]
        entering = backward[1:, self._fronts]
        bigram = self._model.bigram.astype(np.float64)
        bigram[0, 0] = IMPOSSIBLE
        beams = self._beams(query)[1:] * self._cost_scale
        # Most units are nowhere near at most frames, which shows without looking at their pairs.
        frames, units = np.nonzero(self._total - leaving < (entering + beams).max(axis=1, keepdims=True))
        costs = self._total - leaving[frames, units, None] - bigram[units] - entering[frames]
        rows, next_units = np.nonzero(costs < beams[frames])
        columns = (costs[rows, next_units], frames[rows], units[rows], next_units)
        places = sorted(zip(*(column.tolist() for column in columns), strict=True))

        met: dict[tuple[int, int], list[int]] = {}
        seen: set[tuple[int, ...]] = set()

        def remember(arcs: list[Arc]) -> None:
            for arc, next_arc in pairwise(arcs):
                met.setdefault((arc.unit, next_arc.unit), []).append(arc.end)

        remember(self.best_arcs)
        for cost, frame, unit, next_unit in places:
            if any(abs(frame + 1 - edge) <= _SAME_LINK_FRAMES for edge in met.get((unit, next_unit), ())):
                continue
            earlier = self._trace(frame, self._rears[unit], self._previous, step=-1)
            later = self._trace(frame + 1, self._fronts[next_unit], following, step=1)
            detour, with_neighbours = self._compare(frame + 1 - len(earlier), [*earlier[::-1], *later], cost)
            remember(with_neighbours)
            key = (detour.before, detour.after, *(arc.unit for arc in detour.arcs))
            if key not in seen and key[2:] != tuple(
                arc.unit for arc in self.best_arcs[detour.before + 1 : detour.after]
            ):
                seen.add(key)
                yield detour
                if len(seen) > _DETOURS_PER_SECOND * (1 + len(self._states) * self._frame_ms / 1000):
                    return

    def _beams(self, query: SpotQuery) -> Floats:
        """The beam for starting each unit at each frame."""
        beams = np.full((len(self._scores), len(self._fronts)), query.beam)
        index = {name: unit for unit, name in enumerate(self._model.units)}
        for hint in query.hints:
            if not math.isfinite(frame := hint.span.start_ms / self._frame_ms):
                raise InputError(f"a hint cannot start at {hint.span.start_ms} ms")
            first = math.ceil(frame - _SAME_EDGE_FRAMES)
            end = math.floor(frame + _SAME_EDGE_FRAMES) + 1
            units = [index[name] for name in hint.phonemes if name in index]
            beams[max(0, first) : max(0, end), units] = max(query.beam, query.hinted_beam)
        return beams

    def _trace(self, frame: int, state: int, pointers: Integers, *, step: int) -> list[int]:
        """Follow the pointers until they rejoin the best path."""
        states = []
        while 0 <= frame < len(self._states) and state != self._states[frame]:
            states.append(state)
            state = pointers.item(frame, state)
            frame = frame + step
        return states

    def _compare(self, first_frame: int, states: list[int], cost: float) -> tuple[_Detour, list[Arc]]:
        """Put these states into the best path, and trim what the two share. Also return the rest with neighbours."""
        end_frame = first_frame + len(states)
        head = bisect_right(self._starts, max(0, first_frame - 1)) - 1
        after = bisect_right(self._starts, end_frame)
        start, end = self._starts[head], self.best_arcs[after - 1].end
        changed = _arcs([*self._states[start:first_frame], *states, *self._states[end_frame:end]], start)
        arcs = [*self.best_arcs[:head], *changed, *self.best_arcs[after:]]
        shortest = min(len(arcs), len(self.best_arcs))
        while head < shortest and _same_phoneme(arcs[head], self.best_arcs[head]):
            head += 1
        tail = min(len(self.best_arcs) - after, shortest - head)
        while head + tail < shortest and _same_phoneme(arcs[-1 - tail], self.best_arcs[-1 - tail]):
            tail += 1
        new = arcs[head : len(arcs) - tail]
        edge_frames = [arcs[head - 1].end if head else 0, *(arc.end for arc in new)]
        detour = _Detour(head - 1, len(self.best_arcs) - tail, new, edge_frames, max(cost, 0.0))
        return detour, arcs[max(0, head - 1) : len(arcs) - tail + 1]
