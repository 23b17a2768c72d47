"""Verifies predicted phonemes. From a prefix's best score for ending at each frame, it finds that of a longer one.

A phoneme is a chain of stages, each of which reads one row of scores. The three decoders differ in their stages.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.viterbi import viterbi
from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled

NO_STAGE = -1


@compiled("i8(f8[::1], f4[::1], f8, f8, i8, i8, f8[::1], f8[::1])")
def _loop(
    before: Floats, scores: Floats, stay: float, leave: float, first: int, last: int, floor: Floats, after: Floats
) -> int:
    """A state with a loop, as in an HMM. `before` matters from `first` to `last`. Return the last of `after`."""
    inside = -np.inf
    for frame in range(first, len(scores)):
        inside = max(inside + stay, before[frame]) + scores[frame]
        if inside > floor[frame + 1]:
            after[frame + 1] = inside + leave
        elif frame >= last:
            return frame
    return len(scores)


@compiled("i8(f8[::1], f4[::1], f8[::1], i8, i8, f8[::1], f8[::1])")
def _timed(
    before: Floats, scores: Floats, durations: Floats, first: int, last: int, floor: Floats, after: Floats
) -> int:
    """Komori's warp and duration control in one: every reference frame is alike, so only the duration matters."""
    reached = first
    for start in range(first, last + 1):
        total = before[start]
        length_limit = min(len(durations), len(scores) - start + 1) if total > -np.inf else 0
        for length in range(1, length_limit):
            total += scores[start + length - 1]
            if total <= floor[start + length]:
                break
            after[start + length] = max(after[start + length], total + durations[length])
            reached = max(reached, start + length)
    return reached


@compiled("void(f8[::1], f4[::1], f4[::1], i8, i8, i8, f8[::1])")
def warp(before: Floats, previous: Floats, scores: Floats, slope: int, first: int, end: int, after: Floats) -> None:
    """Aikawa and Waibel's path type `slope`-1, for the frames from `first` to `end`.

    Entering a sub-phoneme takes `slope` frames. In types 3-1 and 4-1, all but the last may be the previous one's.
    """
    ways_to_share = 1 if slope == 2 else slope
    for frame in range(first, end):
        best = after[frame]
        start = frame + 1 - slope
        is_reachable = start >= 0 and before[start] != -np.inf
        for shared in range(ways_to_share if is_reachable else 0):
            total = before[start]
            for earlier in range(start, frame):
                total += previous[earlier] if earlier < start + shared else scores[earlier]
            best = max(best, total)
        after[frame + 1] = best + scores[frame]


@compiled(
    "f8[:, ::1](f8[:, ::1], i8[::1], i8[::1], i8[::1], f8[::1], f8[::1], b1,"
    " f4[:, ::1], i8[::1], f8[:, ::1], f8[:, ::1], i8)"
)
def _extended(
    prefixes: Floats,
    owners: Integers,
    units: Integers,
    last_stages: Integers,
    floor: Floats,
    ahead: Floats,
    only_peaks: bool,
    scores: Floats,
    edges: Integers,
    loops: Floats,
    durations: Floats,
    slope: int,
) -> Floats:
    size = prefixes.shape[1]
    results = np.empty((len(owners), 2 if only_peaks else size))
    firsts = np.array([(prefixes[row] > floor).argmax() for row in range(len(prefixes))])
    lasts = np.array([size - 1 - (prefixes[row] > floor)[::-1].argmax() for row in range(len(prefixes))])
    before, after = np.empty(size), np.empty(size)
    for pair in range(len(owners)):
        first = firsts[owners[pair]]
        last = lasts[owners[pair]]
        previous = last_stages[owners[pair]]
        before[:] = prefixes[owners[pair]]
        for stage in range(edges[units[pair]], edges[units[pair] + 1]):
            after[:] = -np.inf
            if units[pair] != PAUSE_UNIT and len(durations):
                last = _timed(before, scores[stage], durations[stage], first, last, floor, after)
            elif units[pair] != PAUSE_UNIT and slope > 1 and previous != NO_STAGE:
                warp(before, scores[previous], scores[stage], slope, first, size - 1, after)
                last = size - 1
            else:
                last = _loop(before, scores[stage], loops[stage, 0], loops[stage, 1], first, last, floor, after)
            before, after = after, before
            previous = stage
        if only_peaks:
            results[pair, 0] = -np.inf
            results[pair, 1] = 0
            for frame in range(first, last + 1):
                if before[frame] + ahead[frame] > results[pair, 0]:
                    results[pair, 0] = before[frame] + ahead[frame]
                    results[pair, 1] = frame
        else:
            results[pair] = before
    return results


@dataclass(frozen=True)
class Verifier:
    scores: Floats  # stages by frames
    edges: Integers  # where each unit's stages begin, and the last one's end
    loops: Floats  # for each stage, the log scores of staying and of leaving
    durations: Floats | None = None  # for each stage, the log score of each length; the pause's is not used
    slope: int = 1
    bigram: Floats | None = None  # for the free phoneme loop
    word_cost: float = 0.0
    beam: float = 60.0

    @cached_property
    def _free(self) -> Floats:
        """Frames by stages: the best score from the start of that frame to the end, with any phonemes and lengths."""
        stages = np.arange(len(self.scores))
        firsts = self.edges[:-1]
        lasts = self.edges[1:] - 1
        steps = np.full((len(stages), len(stages)), -np.inf)
        steps[stages[:-1], stages[1:]] = self.loops[:-1, 1]
        steps[np.ix_(lasts, firsts)] = self.loops[lasts, 1:] + (0.0 if self.bigram is None else self.bigram)
        steps[stages, stages] = np.maximum(steps[stages, stages], self.loops[:, 0])
        # A stage may be cut short by the end, so that a search in too short a stretch fails and this does not.
        return viterbi(self.scores.T[::-1], steps.T.copy(), self.loops[:, 1], firsts, lasts)[0][::-1]

    @cached_property
    def ahead(self) -> Floats:
        """For each number of frames used, the most that the rest can add. It lets prefixes of any length compete."""
        return np.append(self._free[:, self.edges[:-1]].max(axis=1), 0.0)

    @cached_property
    def _most_ahead(self) -> Floats:
        """The same from inside a phoneme."""
        return np.append(self._free.max(axis=1), 0.0)

    def extend(
        self,
        prefixes: Floats,
        owners: Integers,
        units: Integers,
        last_stages: Integers,
        *,
        least: float,
        only_peaks: bool,
    ) -> Floats:
        """Each unit follows the prefix that `owners` names. Paths that cannot reach the score `least` may be dropped.

        `only_peaks` gives for each its best prospect and where that ends, instead of its score at every frame.
        """
        durations = np.zeros((0, 0)) if self.durations is None else self.durations
        stages = self.scores, self.edges, self.loops, durations, self.slope
        return _extended(
            prefixes, owners, units, last_stages, least - self._most_ahead, self.ahead, only_peaks, *stages
        )
