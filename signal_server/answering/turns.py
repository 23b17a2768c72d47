"""Aligns each utterance of a timed transcript inside its own interval, on its speaker's channel."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE
from signal_server.audio.spool import Spool
from signal_server.decoding.alignment.aligner import AlignedPiece, Aligner
from signal_server.decoding.alignment.conditions import Window
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import FRAME_MS, HOP_SAMPLES
from signal_server.speech.segmentation import in_stretches
from sonayomi_wire.errors import InputError
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.settings import CORES
from sonayomi_wire.v1.signal_pb2 import Transcript

NETWORK_LANES = min(4, CORES)
_MARGIN_FRAMES = 50  # subtitles' times are this rough
_KEPT_PAUSE_FRAMES = 25  # beside the words: as much as the rules look at
_BLOCK_SAMPLES = 30 * SAMPLE_RATE_HZ
_LATEST_MS = 1e10


class TurnPiece(NamedTuple):
    turn: int
    window_frame: int  # where the frames that were searched start in the recording
    piece: AlignedPiece


class _Scored(NamedTuple):
    turn: int
    samples: Floats
    is_last: bool
    scores: FrameScores


def check_turns(transcript: Transcript) -> None:
    turns = transcript.turns
    if turns and sum(turn.words for turn in turns) != len(transcript.words):
        raise InputError("the turns must share out all of the transcript's words")
    if not all(0 <= turn.span.start_ms <= turn.span.end_ms < _LATEST_MS for turn in turns):
        raise InputError("a turn's span must be a range of time")


def _window_frames(turn: Transcript.Turn, samples: int) -> range:
    first = max(0, round(turn.span.start_ms / FRAME_MS) - _MARGIN_FRAMES)
    return range(first, min(-(-samples // HOP_SAMPLES), round(turn.span.end_ms / FRAME_MS) + _MARGIN_FRAMES))


def _trimmed(piece: AlignedPiece) -> AlignedPiece | None:
    """Without most of the pause at each end, which need not be measured. None if that is all there is."""
    if not (spoken := [each for each in piece.phonemes if each.phoneme != PAUSE]):
        return None
    first = max(0, round(spoken[0].span.start_ms / FRAME_MS) - _KEPT_PAUSE_FRAMES)
    end = min(piece.end_frame - piece.first_frame, round(spoken[-1].span.end_ms / FRAME_MS) + _KEPT_PAUSE_FRAMES)
    for each in piece.phonemes:
        each.span.start_ms = max(0.0, each.span.start_ms - first * FRAME_MS)
        each.span.end_ms = min(each.span.end_ms, end * FRAME_MS) - first * FRAME_MS
    return piece._replace(first_frame=piece.first_frame + first, end_frame=piece.first_frame + end)


def align_turns(
    turns: Sequence[Transcript.Turn], sound_of: Mapping[int, Spool], model: Model, aligner: Aligner
) -> Iterator[TurnPiece | None]:
    """`sound_of` has each turn's samples. None is yielded for work that has no result yet."""
    windows = [_window_frames(turn, len(sound_of[number])) for number, turn in enumerate(turns)]
    word_edges = [0, *accumulate(turn.words for turn in turns)]

    def stretches() -> Iterator[tuple[int, Floats, bool]]:
        for number, window in enumerate(windows):
            sound = sound_of[number]
            first = window.start * HOP_SAMPLES
            end = min(window.stop * HOP_SAMPLES, len(sound))
            blocks = (sound.read(at, min(at + _BLOCK_SAMPLES, end)) for at in range(first, end, _BLOCK_SAMPLES))
            for samples in in_stretches(blocks) if window else ():
                first += len(samples)
                yield number, samples, first >= end

    def scored(stretch: tuple[int, Floats, bool]) -> _Scored:
        return _Scored(*stretch, model.acoustic.score(stretch[1]))

    spoken_until: dict[int, int] = {}  # each speaker's frame
    for number, samples, is_last, scores in in_lanes(scored, stretches(), lanes=NETWORK_LANES):
        aligner.add(samples, scores)
        yield None
        turn = turns[number]
        origin = windows[number].start
        first, end = (round(time_ms / FRAME_MS) - origin for time_ms in (turn.span.start_ms, turn.span.end_ms))
        window = Window(first, end, max(0, spoken_until.get(turn.speaker, 0) - origin))
        for whole in aligner.align(range(*word_edges[number : number + 2]), window=window) if is_last else ():
            if piece := _trimmed(whole):
                last_ms = max(each.span.end_ms for each in piece.phonemes if each.phoneme != PAUSE)
                reached = origin + piece.first_frame + round(last_ms / FRAME_MS)
                spoken_until[turn.speaker] = max(reached, spoken_until.get(turn.speaker, 0))
                yield TurnPiece(number, origin, piece)
