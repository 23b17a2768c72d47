"""Cuts a long recording and its transcript into matching pieces, where free recognition agrees with the text."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signal_server.decoding.alignment.fixed_edges import Room
from signal_server.features.arrays import Integers

_BAND = 3000  # phonemes: text and speech may drift about two minutes apart and still find each other again
_AGREEING_NEIGHBOURS = 3
_SHORTEST_FRAMES = 800
_LONGEST_FRAMES = 2000
_FORCED_FRAMES = 3500
_CLEARANCE_FRAMES = 25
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


def find_cuts(
    heard: Sequence[Heard], words: Sequence[Sequence[int]], *, frames: int, rooms: Sequence[Room] = ()
) -> list[Cut]:
    """From (0, 0) to the end of both. A cut lies in the longest pause that has agreement on both sides.

    If any edge is fixed, `rooms` has the frames at which a cut may come before each word, and after the last.
    """
    cuts = [Cut(0, 0)]
    last_cut = Cut(frames, len(words))
    if frames <= _LONGEST_FRAMES:
        return [*cuts, last_cut]
    written = np.array([unit for word in words for unit in word], dtype=np.int64)
    word_starts = np.cumsum([0, *map(len, words)]).tolist()
    positions = match_positions(_units_of(heard), written).tolist()
    anchors = _anchors(heard, written, positions, word_starts)
    if rooms:
        anchors = [anchor for anchor in anchors if _has_room(anchor.cut, rooms)]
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
            if rooms and not _has_room(cut, rooms):
                if not (allowed := _nearest_allowed(cut, rooms, range(start + _SHORTEST_FRAMES // 2, frames))):
                    break
                cut = allowed
        cuts.append(Cut(cut.frame, max(cut.word, cuts[-1].word)))
    return [*cuts, last_cut]


def _has_room(cut: Cut, rooms: Sequence[Room]) -> bool:
    return rooms[cut.word].first_frame <= cut.frame <= rooms[cut.word].last_frame


def _nearest_allowed(wanted: Cut, rooms: Sequence[Room], frames: range) -> Cut | None:
    allowed = []
    for word, room in enumerate(rooms):
        first = max(room.first_frame, frames.start)
        last = min(room.last_frame, frames.stop - 1)
        if first <= last:
            frame = wanted.frame if first <= wanted.frame <= last else _inner_frame(int(first), int(last), wanted.frame)
            allowed.append(Cut(frame, word))
    return min(allowed, key=lambda cut: (abs(cut.frame - wanted.frame), abs(cut.word - wanted.word)), default=None)


def _inner_frame(first: int, last: int, wanted: int) -> int:
    """Near the wanted frame, but clear of the fixed edges, which the rules look at from both sides."""
    margin = min(_CLEARANCE_FRAMES, (last - first) // 2)
    return min(max(wanted, first + margin), last - margin)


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
