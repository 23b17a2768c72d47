"""Aligns each utterance of a timed transcript inside its own interval, on its speaker's channel."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE
from signal_server.audio.crosstalk import OwnVoice, own_voices
from signal_server.audio.speaker_channels import MIXED
from signal_server.audio.spool import Spool
from signal_server.decoding.alignment.aligner import AlignedPiece, Aligner
from signal_server.decoding.alignment.conditions import Window
from signal_server.decoding.alignment.fixed_edges import check_fixed_times, fixed_times_ms
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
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
    check_fixed_times(transcript)
    turns = transcript.turns
    if turns and sum(turn.words for turn in turns) != len(transcript.words):
        raise InputError("the turns must share out all of the transcript's words")
    if not all(0 <= turn.span.start_ms <= turn.span.end_ms < _LATEST_MS for turn in turns):
        raise InputError("a turn's span must be a range of time")


def _window_frames(turn: Transcript.Turn, fixed_ms: Sequence[float], samples: int, model: Model) -> range:
    frame_ms = model.acoustic.frame_ms
    first = round(min([turn.span.start_ms, *fixed_ms]) / frame_ms) - _MARGIN_FRAMES
    end = round(max([turn.span.end_ms, *fixed_ms]) / frame_ms) + _MARGIN_FRAMES
    all_frames = math.ceil(samples / model.frame_samples)
    return range(max(0, first), min(all_frames, end))


def _next_fixed_frames(
    turns: Sequence[Transcript.Turn], fixed_ms: Sequence[Sequence[float]], frame_ms: int
) -> list[int | None]:
    """For each turn, the first fixed edge in the same speaker's later ones."""
    frames = []
    upcoming = dict[int, int]()
    for turn, own_ms in zip(reversed(turns), reversed(fixed_ms), strict=True):
        frames.append(upcoming.get(turn.speaker))
        if own_ms:
            upcoming[turn.speaker] = round(min(own_ms) / frame_ms)
    return frames[::-1]


def _trimmed(piece: AlignedPiece, frame_ms: int) -> AlignedPiece | None:
    """Without most of the pause at each end, which need not be measured. None if that is all there is."""
    if not (spoken := [each for each in piece.phonemes if each.phoneme != PAUSE]):
        return None
    frames = piece.end_frame - piece.first_frame
    first = max(0, round(spoken[0].span.start_ms / frame_ms) - _KEPT_PAUSE_FRAMES)
    end = min(frames, round(spoken[-1].span.end_ms / frame_ms) + _KEPT_PAUSE_FRAMES)
    for each in piece.phonemes:
        each.span.start_ms = max(0.0, each.span.start_ms - first * frame_ms)
        each.span.end_ms = min(each.span.end_ms, end * frame_ms) - first * frame_ms
    return piece._replace(first_frame=piece.first_frame + first, end_frame=piece.first_frame + end)


def _voices_of(
    turns: Sequence[Transcript.Turn], channels: Sequence[int], sounds: Mapping[int, Spool]
) -> list[OwnVoice]:
    """What the network hears for each turn."""
    spans = defaultdict[int, list[tuple[float, float]]](list)
    for turn, channel in zip(turns, channels, strict=True):
        if channel != MIXED:
            spans[channel].append((turn.span.start_ms / 1000, turn.span.end_ms / 1000))
    voices = own_voices(sounds, spans)
    return [voices[channel] for channel in channels]


class _Floor:
    """Who speaks when, and on which channel."""

    def __init__(self, turns: Sequence[Transcript.Turn], channels: Sequence[int], frame_ms: int) -> None:
        self._firsts = np.array([round(turn.span.start_ms / frame_ms) for turn in turns])
        self._ends = np.array([round(turn.span.end_ms / frame_ms) for turn in turns])
        self._speakers = np.array([turn.speaker for turn in turns])
        self._channels = np.array(channels)

    def others_heard(self, number: int, window: range) -> list[range]:
        """The other speakers' turns that sound in this turn's window, in frames from its start."""
        channel = self._channels[number]
        is_heard = (self._speakers != self._speakers[number]) & ((self._channels == channel) | (channel == MIXED))
        is_heard &= (self._firsts < window.stop) & (self._ends > window.start)
        return list(map(range, self._firsts[is_heard] - window.start, self._ends[is_heard] - window.start))


def _scored_stretches(windows: Sequence[range], sound_of: Sequence[OwnVoice], model: Model) -> Iterator[_Scored]:
    def stretches() -> Iterator[tuple[int, Floats, bool]]:
        for number, window in enumerate(windows):
            sound = sound_of[number]
            first = window.start * model.frame_samples
            end = min(window.stop * model.frame_samples, len(sound))
            blocks = (sound.read(at, min(at + _BLOCK_SAMPLES, end)) for at in range(first, end, _BLOCK_SAMPLES))
            for samples in in_stretches(blocks) if window else ():
                first += len(samples)
                yield number, samples, first >= end

    def scored(stretch: tuple[int, Floats, bool]) -> _Scored:
        number, samples, is_last = stretch
        return _Scored(number, samples, is_last, model.acoustic.score(samples))

    return in_lanes(scored, stretches(), lanes=NETWORK_LANES)


def align_turns(
    turns: Sequence[Transcript.Turn],
    channels: Sequence[int],
    sounds: Mapping[int, Spool],
    model: Model,
    aligner: Aligner,
) -> Iterator[TurnPiece | None]:
    """Each turn has one of `channels`, and `sounds` are by channel. None is yielded for work with no result yet."""
    frame_ms = model.acoustic.frame_ms
    sound_of = _voices_of(turns, channels, sounds)
    floor = _Floor(turns, channels, frame_ms)
    word_edges = [0, *accumulate(turn.words for turn in turns)]
    fixed_ms = [fixed_times_ms(aligner.lexicon.transcript.words[first:end]) for first, end in pairwise(word_edges)]
    next_fixed_frames = _next_fixed_frames(turns, fixed_ms, frame_ms)
    windows = [
        _window_frames(turn, fixed_ms[number], len(sound_of[number]), model) for number, turn in enumerate(turns)
    ]
    spoken_until = defaultdict[int, int](int)  # each speaker's frame
    for number, samples, is_last, scores in _scored_stretches(windows, sound_of, model):
        aligner.add(samples, scores)
        yield None
        if not is_last:
            continue
        turn = turns[number]
        origin = windows[number].start
        next_fixed_frame = next_fixed_frames[number]
        window = Window(
            first_frame=round(turn.span.start_ms / frame_ms) - origin,
            end_frame=round(turn.span.end_ms / frame_ms) - origin,
            taken_frames=max(0, spoken_until[turn.speaker] - origin),
            next_fixed_frame=None if next_fixed_frame is None else next_fixed_frame - origin,
        )
        words = range(word_edges[number], word_edges[number + 1])
        other_turns = floor.others_heard(number, windows[number])
        for whole in aligner.align(words, window=window, origin_frame=origin, other_turns=other_turns):
            if piece := _trimmed(whole, frame_ms):
                last_ms = max(each.span.end_ms for each in piece.phonemes if each.phoneme != PAUSE)
                reached = origin + piece.first_frame + round(last_ms / frame_ms)
                spoken_until[turn.speaker] = max(reached, spoken_until[turn.speaker])
                yield TurnPiece(number, origin, piece)
