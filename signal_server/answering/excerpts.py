"""The stretches in which speech is measured. They are cut by each channel's sound, so a moved label moves none."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from signal_server.audio.spool import Spool
from signal_server.features.arrays import SAMPLE_RATE_HZ, Flags, Floats
from signal_server.features.filterbank import FRAME_MS, HOP_SAMPLES
from signal_server.measuring.voices import Voice, Voices, frames_of
from signal_server.speech.segmentation import LevelMemory, in_stretches
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Answer, OtherVoiceQuery, Speech

_BLOCK_SAMPLES = 30 * SAMPLE_RATE_HZ
_MARGIN_FRAMES = 50  # so that a phone across a cut is whole
_LEAST_MARGIN_FRAMES = 10  # beside a phone that is longer still
_LATEST_MS = 1e10


@dataclass(eq=False)
class Excerpt:
    """A piece of one channel, for one speaker."""

    voice: Voice
    voices: Voices
    first_sample: int
    end_sample: int
    quietness: float

    def own_frames(self) -> Flags:
        frames = slice(self.first_sample // HOP_SAMPLES, math.ceil(self.end_sample / HOP_SAMPLES))
        return self.voices.own_frames[self.voice][frames]

    def other_voice(self, query: OtherVoiceQuery, answer: Answer) -> None:
        if not -_LATEST_MS < query.span.start_ms <= query.span.end_ms < _LATEST_MS:
            raise InputError(f"{query.span.start_ms} to {query.span.end_ms} ms is not a span of time")
        offset_ms = self.first_sample // HOP_SAMPLES * FRAME_MS
        span = Span(start_ms=query.span.start_ms + offset_ms, end_ms=query.span.end_ms + offset_ms)
        if (level_db := self.voices.others_db(self.voice, span)) is not None:
            answer.value = level_db


class _Channel(NamedTuple):
    """`edges` are the frames at which its pieces start, and the last one ends."""

    edges: list[int]
    quietnesses: list[float]
    frame_powers: Floats


def check_speech(speech: Iterable[Speech]) -> None:
    if not all(0 <= each.span.start_ms <= each.span.end_ms < _LATEST_MS for each in speech):
        raise InputError("the span of some speech is not a range of time")


def cut_excerpts(
    speech: Sequence[Speech], channels: Sequence[int], sounds: Mapping[int, Spool], check_active: Callable[[], None]
) -> list[Excerpt]:
    """For each of `speech`, which is on that one of `channels`, the excerpt that holds its middle, if it is aligned."""
    cut = {channel: _cut_channel(sounds[channel], check_active) for channel in set(channels)}
    spoken = list[tuple[Voice, Span]]()
    unaligned = list[tuple[Voice, Span]]()
    for each, channel in zip(speech, channels, strict=True):
        (unaligned if each.is_unaligned else spoken).append((Voice(each.speaker, channel), each.span))
    voices = Voices(spoken, unaligned, {channel: own.frame_powers for channel, own in cut.items()})
    excerpts: dict[tuple[Voice, int], Excerpt] = {}
    holders = []
    for voice, span in spoken:
        edges, quietnesses, _ = cut[voice.channel]
        frames = frames_of(span)
        piece = min(bisect_right(edges, (frames.start + frames.stop) // 2), len(quietnesses)) - 1
        first_frame = min(edges[piece] - _MARGIN_FRAMES, frames.start - _LEAST_MARGIN_FRAMES)
        end_frame = max(edges[piece + 1] + _MARGIN_FRAMES, frames.stop + _LEAST_MARGIN_FRAMES)
        first = max(0, first_frame * HOP_SAMPLES)
        end = min(len(sounds[voice.channel]), end_frame * HOP_SAMPLES)
        excerpt = excerpts.setdefault((voice, piece), Excerpt(voice, voices, first, end, quietnesses[piece]))
        excerpt.first_sample = min(first, excerpt.first_sample)
        excerpt.end_sample = max(end, excerpt.end_sample)
        holders.append(excerpt)
    return holders


def _cut_channel(sound: Spool, check_active: Callable[[], None]) -> _Channel:
    blocks = (sound.read(at, min(at + _BLOCK_SAMPLES, len(sound))) for at in range(0, len(sound), _BLOCK_SAMPLES))
    levels = LevelMemory()
    edges = [0]
    quietnesses = []
    powers = []
    for samples in in_stretches(blocks):
        check_active()
        frames = np.pad(samples, (0, -len(samples) % HOP_SAMPLES)).reshape(-1, HOP_SAMPLES)
        edges.append(edges[-1] + len(frames))
        quietnesses.append(levels.quietness(samples))
        powers.append(frames.var(axis=1, dtype=np.float64))
    return _Channel(edges, quietnesses, np.concatenate(powers))
