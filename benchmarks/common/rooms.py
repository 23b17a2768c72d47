"""Two voices that were recorded apart, as microphones in one room would hear them, and where their words then land."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import signal

from benchmarks.common.mixing import at_level, within_full_scale
from signal_server.for_training import SAMPLE_RATE_HZ, Floats
from sonayomi import Interval, Utterance
from sonayomi.evaluation.phone_errors import align

_SPEECH_LEVEL_DB = -26.0
_DELAY_SAMPLES = 64  # 1.4 m
_REVERBERATION_SECONDS = 0.3  # to fall by 60 dB
_TOLERANCE_SECONDS = 0.1


class Placing(NamedTuple):
    """Percentages of the reference's words."""

    in_place: float  # both ends are within 100 ms
    on_the_other: float  # more than 100 ms of it lies outside its own place, where the other speaks


def _across_the_room(voice: Floats, random: np.random.Generator) -> Floats:
    """The direct sound, and as much again in echoes."""
    seconds = np.arange(round(_REVERBERATION_SECONDS * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    echoes = random.standard_normal(len(seconds)) * 10 ** (-3 * seconds / _REVERBERATION_SECONDS)
    response = np.concatenate([np.zeros(_DELAY_SAMPLES), [1.0], echoes / np.linalg.norm(echoes)])
    return np.asarray(signal.oaconvolve(voice, response)[: len(voice)])


def in_one_room(apart: Floats, *, leak_db: float | None) -> Floats:
    """`apart` is frames by two channels. Each then hears the other voice `leak_db` down. With None there is one."""
    voices = [at_level(voice, _SPEECH_LEVEL_DB) for voice in apart.T]
    if leak_db is None:
        return within_full_scale(voices[0] + voices[1]).astype(np.float32)
    random = np.random.default_rng(0)
    leaks = [at_level(_across_the_room(voice, random), _SPEECH_LEVEL_DB - leak_db) for voice in voices]
    return within_full_scale(np.column_stack([voices[0] + leaks[1], voices[1] + leaks[0]])).astype(np.float32)


def _pairs(wanted: Sequence[Interval], given: Sequence[Interval]) -> Iterator[tuple[Interval, Interval]]:
    for speaker in {word.speaker for word in wanted}:
        ours, theirs = ([word for word in words if word.speaker == speaker] for words in (wanted, given))
        for one, other in align([word.text.lower() for word in ours], [word.text.lower() for word in theirs]):
            if one is not None and other is not None:
                yield ours[one], theirs[other]


def _seconds_on_others(own: Interval, placed: Interval, wanted: Sequence[Interval]) -> float:
    strayed = ((placed.start, min(placed.end, own.start)), (max(placed.start, own.end), placed.end))
    others = [word for word in wanted if word.speaker != own.speaker]
    return sum(max(0.0, min(end, word.end) - max(start, word.start)) for start, end in strayed for word in others)


def placing_of(wanted: Sequence[Interval], given: Sequence[Interval]) -> Placing:
    in_place = 0
    on_the_other = 0
    for own, placed in _pairs(wanted, given):
        in_place += max(abs(own.start - placed.start), abs(own.end - placed.end)) <= _TOLERANCE_SECONDS
        on_the_other += _seconds_on_others(own, placed, wanted) > _TOLERANCE_SECONDS
    return Placing(round(100 * in_place / len(wanted), 1), round(100 * on_the_other / len(wanted), 1))


def with_long_turns(turns: Sequence[Utterance]) -> list[Utterance]:
    """Each speaker's turns are joined in twos, so that each has the other's words in its middle."""
    joined = list[Utterance]()
    for speaker in {turn.speaker for turn in turns}:
        own = [turn for turn in turns if turn.speaker == speaker]
        for pair in (own[first : first + 2] for first in range(0, len(own), 2)):
            joined.append(replace(pair[0], text=" ".join(turn.text for turn in pair), end=pair[-1].end))
    return sorted(joined, key=lambda turn: turn.start)
