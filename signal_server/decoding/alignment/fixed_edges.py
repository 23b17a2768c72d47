"""Where words must start and end, and what may lie between them, because a person has said so."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from signal_server.decoding.alignment.word_graph import NO_WORD, Bounds, Placed
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Transcript

_LATEST_MS = 1e10
_LEAST_FRAMES_A_UNIT = 2


class Room(NamedTuple):
    """The frames at which a recording may be cut before a word. There are none if the first is after the last."""

    first_frame: float
    last_frame: float


def fixed_times_ms(words: Sequence[Transcript.Word]) -> list[float]:
    return [edge.time_ms for word in words for edge in (word.start, word.end) if edge.HasField("time_ms")]


def check_fixed_times(transcript: Transcript) -> None:
    spans = [edge.phoneme for word in transcript.words for edge in (word.start, word.end)]
    times_ms = [*fixed_times_ms(transcript.words), *(span.start_ms for span in spans), *(span.end_ms for span in spans)]
    if not all(0 <= time_ms < _LATEST_MS for time_ms in times_ms):
        raise InputError("a word's fixed edge must be a time in the recording")


class FixedEdges:
    """Those of a row of words, in frames from `origin_frame`. It is false if nothing is fixed.

    Junction `j` lies before word `j`, as in `WordGraph`.
    """

    def __init__(self, words: Sequence[Transcript.Word], origin_frame: int, frame_ms: int) -> None:
        def frame_of(edge: Transcript.Edge) -> int | None:
            return self._frame(edge.time_ms) if edge.HasField("time_ms") else None

        self._words = words
        self._origin_frame = origin_frame
        self._frame_ms = frame_ms
        self._starts = [frame_of(word.start) for word in words]
        self._ends = [frame_of(word.end) for word in words]

    def __bool__(self) -> bool:
        return any(word.is_kept for word in self._words)

    def bounds(self) -> Bounds:
        frames = [frame for edges in zip(self._starts, self._ends, strict=True) for frame in edges]
        firsts = accumulate((0 if frame is None else frame for frame in frames), max, initial=0)
        ends = accumulate((math.inf if frame is None else frame for frame in reversed(frames)), min, initial=math.inf)
        junctions = range(len(self._words) + 1)
        return Bounds(
            first_frames=list(firsts),
            end_frames=list(ends)[::-1],
            closed=[junction for junction in junctions if self._is_closed(junction)],
            paused=[junction for junction in junctions if Transcript.Edge.PAUSE in self._neighbours(junction)],
            unbroken={number for number, word in enumerate(self._words) if word.is_kept},
            first_phonemes=[self._frames(word.start.phoneme) for word in self._words],
            last_phonemes=[self._frames(word.end.phoneme) for word in self._words],
        )

    def rooms(self, unit_counts: Sequence[int]) -> list[Room]:
        """For each junction. A cut leaves each fixed edge on its word's side, with time for the words between."""
        firsts = [-math.inf]
        for start, end, units in zip(self._starts, self._ends, unit_counts, strict=True):
            begun = firsts[-1] if start is None else start
            firsts.append(begun + _LEAST_FRAMES_A_UNIT * units if end is None else end + 1)
        lasts = [math.inf]
        for start, end, units in zip(self._starts[::-1], self._ends[::-1], unit_counts[::-1], strict=True):
            ended = lasts[-1] if end is None else end
            lasts.append(ended - _LEAST_FRAMES_A_UNIT * units if start is None else start - 1)
        rooms = list(map(Room, firsts, reversed(lasts)))
        for junction, word in enumerate(self._words):
            if word.continues or self._is_closed(junction):
                rooms[junction] = Room(math.inf, -math.inf)
        return rooms

    def places_in(self, placed: Sequence[Placed]) -> list[int]:
        """The units of a path, but for the first, that start at a fixed edge."""
        spoken = [(place, each.word) for place, each in enumerate(placed) if each.word != NO_WORD]
        first_places = {word: place for place, word in reversed(spoken)}
        end_places = {word: place + 1 for place, word in spoken}
        places = {place for word, place in first_places.items() if self._starts[word] is not None}
        places |= {place for word, place in end_places.items() if self._ends[word] is not None}
        return sorted(places - {0, len(placed)})

    def _frames(self, span: Span) -> slice:
        return slice(max(0, self._frame(span.start_ms)), max(0, self._frame(span.end_ms)))

    def _frame(self, time_ms: float) -> int:
        return round(time_ms / self._frame_ms) - self._origin_frame

    def _neighbours(self, junction: int) -> list[int]:
        """What the words on its two sides say of it."""
        before = self._words[max(0, junction - 1) : junction]
        after = self._words[junction : junction + 1]
        return [*(word.end.neighbour for word in before), *(word.start.neighbour for word in after)]

    def _is_closed(self, junction: int) -> bool:
        return 0 < junction < len(self._words) and Transcript.Edge.WORD in self._neighbours(junction)
