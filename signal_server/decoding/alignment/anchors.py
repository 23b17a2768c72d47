"""Cuts a long recording and its transcript into matching pieces, where free recognition agrees with the text."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Integers

_BAND = 3000  # phonemes: text and speech may drift about two minutes apart and still find each other again
_AGREEING_NEIGHBOURS = 3
_SHORTEST_FRAMES = 800
_LONGEST_FRAMES = 2000
_FORCED_FRAMES = 3500
_DIAGONAL, _UP, _LEFT = range(3)


class Heard(NamedTuple):
    unit: int
    start: int
    pause_frames: int  # just before it


class Cut(NamedTuple):
    frame: int
    word: int


class _Anchor(NamedTuple):
    cut: Cut
    pause_frames: int


def match_positions(heard: Integers, written: Integers, *, band: int = _BAND) -> Integers:
    """For each heard phoneme, how many written ones lie before it: an edit distance, in a band that moves along.

    Speech before the text and after it is free, or a short text would be scattered over a long introduction.
    """
    width = min(band, len(written) + 1)
    offsets = np.arange(width, dtype=np.float32)
    padded = np.concatenate([[-1], written])
    moves = np.empty((len(heard), width), dtype=np.int8)
    lows = np.zeros(len(heard), dtype=np.int64)
    row = offsets.copy()
    low = 0
    for index, unit in enumerate(heard):
        shift = int(np.clip(int(row.argmin()) - width // 2, 0, len(padded) - width - low))
        low += shift
        lows[index] = low
        above = np.concatenate([[np.inf], row, np.full(shift, np.inf)], dtype=np.float32)[shift:]
        diagonal = above[:-1] + np.where(padded[low : low + width] == unit, -1, 1).astype(np.float32)
        unwritten = np.ones(width, dtype=np.float32)
        unwritten[0] = low > 0
        unwritten[-1] = low + width < len(padded)
        entered = np.minimum(diagonal, above[1:] + unwritten)
        row = np.minimum.accumulate(entered - offsets) + offsets
        moves[index] = np.where(row < entered, _LEFT, np.where(diagonal == entered, _DIAGONAL, _UP))

    positions = np.zeros(len(heard), dtype=np.int64)
    column = low + width - 1
    for index in reversed(range(len(heard))):
        column = min(column, lows[index] + width - 1)
        while moves[index, column - lows[index]] == _LEFT:
            column -= 1
        column -= moves[index, column - lows[index]] == _DIAGONAL
        positions[index] = column
    return positions


def _anchors(heard: Sequence[Heard], written: Integers, positions: list[int], word_starts: list[int]) -> list[_Anchor]:
    """The starts of words around which the same phonemes are heard as are written."""
    units = _units_of(heard)
    reach = _AGREEING_NEIGHBOURS
    anchors = []
    for index, position in enumerate(positions[reach:-reach], start=reach):
        word = bisect_left(word_starts, position)
        heard_around = units[index - reach : index + reach]
        written_around = written[max(0, position - reach) : position + reach]
        if word_starts[word] == position and np.array_equal(heard_around, written_around):
            phoneme = heard[index]
            middle_of_pause = phoneme.start - phoneme.pause_frames // 2
            anchors.append(_Anchor(Cut(middle_of_pause, word), phoneme.pause_frames))
    return anchors


def _units_of(heard: Sequence[Heard]) -> Integers:
    return np.array([phoneme.unit for phoneme in heard], dtype=np.int64)


def find_cuts(heard: Sequence[Heard], words: Sequence[Sequence[int]], *, frames: int) -> list[Cut]:
    """From (0, 0) to the end of both. A cut lies in the longest pause that has agreement on both sides."""
    cuts = [Cut(0, 0)]
    last_cut = Cut(frames, len(words))
    if frames <= _LONGEST_FRAMES:
        return [*cuts, last_cut]
    written = np.array([unit for word in words for unit in word], dtype=np.int64)
    word_starts = np.cumsum([0, *map(len, words)]).tolist()
    positions = match_positions(_units_of(heard), written).tolist()
    anchors = _anchors(heard, written, positions, word_starts)
    times = [anchor.cut.frame for anchor in anchors]
    starts = [phoneme.start for phoneme in heard]

    while frames - (start := cuts[-1].frame) > _LONGEST_FRAMES:
        first = bisect_left(times, start + _SHORTEST_FRAMES)
        near = anchors[first : bisect_right(times, start + _LONGEST_FRAMES)]
        further = anchors[first : bisect_right(times, start + _FORCED_FRAMES)]
        if near:
            cut = max(near, key=lambda anchor: anchor.pause_frames).cut
        elif further:
            cut = further[0].cut
        elif frames - start <= _FORCED_FRAMES:
            break
        else:
            cut = _unanchored_cut(heard, starts, positions, word_starts, start)
        cuts.append(Cut(cut.frame, max(cut.word, cuts[-1].word)))
    return [*cuts, last_cut]


def _unanchored_cut(
    heard: Sequence[Heard], starts: list[int], positions: list[int], word_starts: list[int], start: int
) -> Cut:
    """Nothing agrees for a long way, as in a long silence or music: take the longest pause there is."""
    first = bisect_left(starts, start + _SHORTEST_FRAMES)
    end = bisect_right(starts, start + _FORCED_FRAMES)
    if first < end:
        index = max(range(first, end), key=lambda index: heard[index].pause_frames)
        frame = max(start + _SHORTEST_FRAMES // 2, starts[index] - heard[index].pause_frames // 2)
    else:
        index = end
        frame = start + _LONGEST_FRAMES
    position = positions[index] if index < len(positions) else word_starts[-1]
    return Cut(frame, int(np.abs(np.array(word_starts) - position).argmin()))
