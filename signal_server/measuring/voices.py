"""Who speaks in each frame of a recording, and how much of each voice leaks into the other speakers' channels."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Flags, Floats
from signal_server.features.filterbank import FRAME_MS
from sonayomi_wire.v1.audio_pb2 import Span

_MIXED = 0
_REACH_FRAMES = 2  # the windows for pitch and formants reach this far past a phone
_NEAR_FRAMES = 25  # a speaker's breath and echo lie this near to their labels
_LONGEST_GAP_FRAMES = 50  # under another voice, an aligner may take this much speech for a pause
_LEAST_FRAMES = 10
_OVER_NOISE = 2.0  # a channel that gains less power than this when the other speaks does not hear them
_SILENCE = 1e-14


class Voice(NamedTuple):
    speaker: int
    channel: int  # counted from 1, or zero for the mix


_Speech = Sequence[tuple[Voice, Span]]


def frames_of(span: Span) -> slice:
    """At least one."""
    first = max(0, round(span.start_ms / FRAME_MS))
    return slice(first, max(first + 1, round(span.end_ms / FRAME_MS)))


def _frames_by_voice(speech: _Speech, frames: int) -> dict[Voice, Flags]:
    speaks = defaultdict[Voice, Flags](lambda: np.zeros(frames, dtype=bool))
    for voice, span in speech:
        speaks[voice][frames_of(span)] = True
    return dict(speaks)


def _widened(flags: Flags, frames: int) -> Flags:
    counts = np.convolve(flags, np.ones(2 * frames + 1))
    return counts[frames:-frames] > 0


def _bridged(flags: Flags) -> Flags:
    """With the short gaps filled."""
    bridged = flags.copy()
    frames = np.flatnonzero(flags)
    gaps = np.diff(frames) - 1
    for place in np.flatnonzero((gaps > 0) & (gaps <= _LONGEST_GAP_FRAMES)):
        bridged[frames[place] : frames[place + 1]] = True
    return bridged


class Voices:
    """`powers` has each channel's power in each frame."""

    def __init__(self, labelled: _Speech, unaligned: _Speech, powers: Mapping[int, Floats]) -> None:
        self._powers = powers
        frames = max(map(len, powers.values()), default=0)
        self._labelled = _frames_by_voice(labelled, frames)
        self._speaks = _frames_by_voice([*labelled, *unaligned], frames)
        self._near = {voice: _widened(flags, _NEAR_FRAMES) for voice, flags in self._speaks.items()}
        self._holds_floor = {voice: _bridged(flags) for voice, flags in self._speaks.items()}
        self._leaks: dict[tuple[Voice, Voice], float] = {}
        self.own_frames = {voice: self._own_frames(voice) for voice in self._labelled}

    def _own_frames(self, voice: Voice) -> Flags:
        """Those in and near the speaker's labels, in which nobody else has a label on that channel."""
        own = _widened(self._labelled[voice], _NEAR_FRAMES)
        for other, labelled in self._labelled.items():
            if other.speaker != voice.speaker and voice.channel in (other.channel, _MIXED):
                own &= ~labelled
        return own

    def others_db(self, voice: Voice, span: Span) -> float | None:
        """Against all that sounds on the channel in the span. None if nobody else is heard."""
        inside = frames_of(span)
        frames = slice(max(0, inside.start - _REACH_FRAMES), inside.stop + _REACH_FRAMES)
        leaked = 0.0
        for other in self._others(voice):
            if not (speaks := self._holds_floor[other][frames]).any():
                continue
            if voice.channel in (other.channel, _MIXED):
                return 0.0
            leaked += self._leak(other, voice) * float(np.mean(self._powers[other.channel][frames] * speaks))
        if not leaked:
            return None
        whole = float(self._powers[voice.channel][frames].mean()) + _SILENCE
        return min(0.0, 10 * math.log10(leaked / whole))

    def _others(self, voice: Voice) -> list[Voice]:
        return [other for other in self._speaks if other.speaker != voice.speaker]

    def _leak(self, source: Voice, into: Voice) -> float:
        if (source, into) not in self._leaks:
            self._leaks[source, into] = self._measured_leak(source, into)
        return self._leaks[source, into]

    def _measured_leak(self, source: Voice, into: Voice) -> float:
        """The share of the source's power that reaches the other channel, from where the source speaks alone."""
        theirs = self._powers[source.channel]
        ours = self._powers[into.channel]
        is_free = ~self._near[into]
        is_alone = self._speaks[source] & is_free
        if is_alone.sum() < _LEAST_FRAMES:
            # Then the least that the channel has of their loud frames is all that can be theirs.
            is_loud = self._speaks[source] & (theirs >= np.median(theirs[self._speaks[source]]))
            return float(np.quantile(ours[is_loud] / (theirs[is_loud] + _SILENCE), 0.1))
        is_loud = is_alone & (theirs >= np.median(theirs[is_alone]))
        is_quiet = is_free & (theirs <= np.quantile(theirs[is_free], 0.1))
        noise = np.median(ours[is_quiet])
        if np.median(ours[is_loud]) <= _OVER_NOISE * noise:
            return 0.0
        return float(np.median((ours[is_loud] - noise) / (theirs[is_loud] + _SILENCE)))
