"""From voice activity to the pieces that Whisper hears: each is cut at pauses, and fills much of one window.

A window costs the same however little it holds, so long pauses are left out of a piece. Pieces never overlap, so no
word is heard twice. All lengths are in the frames of `vad_silero`, which last 32 ms.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from signal_server.features.arrays import Floats

_SPEECH_PROBABILITY = 0.3  # a lone short word often stays under Silero's usual 0.5
_PAUSE_PROBABILITY = 0.15
_MARGIN_FRAMES = 10  # around speech, for the weak sounds at its edges
_LONGEST_KEPT_PAUSE_FRAMES = 12  # besides the margins
_MOST_FRAMES = 875  # 28 s of sound in a piece
_LEAST_FRAMES = 400  # before a cut that the window forces
_LEAST_REST_FRAMES = 125  # after it: Whisper hears a few words badly by themselves
_LONGEST_REACH_FRAMES = 2800  # 90 s from a piece's start to its end, all of which the aligner searches
_SMOOTHING_FRAMES = 15
_CLOSURE_FRAMES = 5  # a silence that is shorter may lie inside a word
_LEVEL_WEIGHT = 0.02  # of a decibel, against the probability of speech
_LATENESS_WEIGHT = 0.2  # a later cut makes fewer windows

Piece = list[range]


def speech_spans(probabilities: Floats) -> list[range]:
    """With their margins, and joined over short pauses."""
    spans: list[range] = []
    for run in runs(probabilities > _PAUSE_PROBABILITY):
        if probabilities[run.start : run.stop].max() < _SPEECH_PROBABILITY:
            continue
        first = max(0, run.start - _MARGIN_FRAMES)
        if spans and first - spans[-1].stop <= _LONGEST_KEPT_PAUSE_FRAMES:
            first = spans.pop().start
        spans.append(range(first, min(len(probabilities), run.stop + _MARGIN_FRAMES)))
    return spans


def runs(flags: np.ndarray) -> list[range]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(map(range, edges[::2], edges[1::2]))


def cutting_costs(probabilities: Floats, levels_db: Floats) -> Floats:
    """For each frame: low in the middle of a long and quiet pause."""
    costs = probabilities + _LEVEL_WEIGHT * levels_db
    return _smoothed(costs, _SMOOTHING_FRAMES) + _smoothed(costs, _CLOSURE_FRAMES)


def packed(spans: Sequence[range], costs: Floats) -> Iterator[Piece]:
    frames = np.array([frame for span in spans for frame in span], dtype=np.int64)
    while len(frames):
        within_reach = int(np.searchsorted(frames, frames[0] + _LONGEST_REACH_FRAMES))
        most = min(_MOST_FRAMES, within_reach)
        taken = most
        if most < len(frames):
            latest = most if within_reach == most else min(most, len(frames) - _LEAST_REST_FRAMES)
            taken = _best_cut(frames, costs, min(_LEAST_FRAMES, (latest + 1) // 2), latest)
        yield _as_spans(frames[:taken])
        frames = frames[taken:]


def halves(piece: Piece, costs: Floats) -> tuple[Piece, Piece]:
    """Cut at the best pause near the middle."""
    frames = np.array([frame for span in piece for frame in span])
    taken = _best_cut(frames, costs, len(frames) // 4, 3 * len(frames) // 4)
    return _as_spans(frames[:taken]), _as_spans(frames[taken:])


def _best_cut(frames: np.ndarray, costs: Floats, least: int, most: int) -> int:
    """How many of the frames come before it. A pause that was left out is better than any that was kept."""
    counts = np.arange(max(1, least), most + 1)
    after_gap = counts[frames[counts] - frames[counts - 1] > 1]
    if len(after_gap):
        return int(after_gap[-1])
    return int(counts[(costs[frames[counts]] - _LATENESS_WEIGHT * counts / most).argmin()])


def _as_spans(frames: np.ndarray) -> Piece:
    return [range(run[0], run[-1] + 1) for run in np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1)]


def _smoothed(values: Floats, frames: int) -> Floats:
    padded = np.pad(values, frames // 2, mode="edge")
    return np.convolve(padded, np.ones(frames) / frames, mode="valid")
