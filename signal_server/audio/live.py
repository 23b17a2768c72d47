"""Cuts audio into stretches while it is still being spoken. The cuts do not depend on the pieces that it came in."""

from collections.abc import Iterator

import numpy as np
import soxr

from signal_server.audio.channels import chosen
from signal_server.audio.containers.blocks import block_frames, is_much
from signal_server.audio.containers.tags import starts_chunk
from signal_server.audio.damage import Damage
from signal_server.audio.decoding import Decoded, check_long_enough, one_channel
from signal_server.audio.raw_samples import RawFormat
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import HOP_SAMPLES
from signal_server.speech.vad import settling_frame
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits

_FRAMES_A_SECOND = SAMPLE_RATE_HZ // HOP_SAMPLES
_LONGEST_FRAMES = 8 * _FRAMES_A_SECOND
_MOST_PENDING_VALUES = 1 << 24
_CHUNK_START_BYTES = 5  # padding and a name


class LiveAudio:
    def __init__(self, form: RawFormat, limits: Limits, *, channel: int) -> None:
        self._form = form
        self._limits = limits
        self._channel = channel
        self._longest_frames = min(_LONGEST_FRAMES, _MOST_PENDING_VALUES * 100 // (form.rate_hz * form.channels))
        self._partial = b""
        self._data_bytes = 0
        # Of what follows the size that the header states.
        self._surplus_start = b""
        self._surplus_bytes = 0
        self._pending: Floats = np.zeros((0, 1 if channel else form.channels), dtype=np.float32)
        self._power: Floats = np.zeros(0)  # of each whole frame that is pending
        self._settled_frames = 0

    def add(self, content: bytes) -> Iterator[Decoded]:
        """Yield each stretch that these bytes settle."""
        form = self._form
        if form.data_bytes is not None:
            wanted_bytes = form.data_bytes - self._data_bytes
            content, surplus = content[:wanted_bytes], content[wanted_bytes:]  # tags may follow the samples
            self._surplus_start = (self._surplus_start + surplus[:_CHUNK_START_BYTES])[:_CHUNK_START_BYTES]
            self._surplus_bytes += len(surplus)
        self._data_bytes += len(content)
        self._limits.check_seconds(form.seconds(self._data_bytes))
        content = self._partial + content
        whole_bytes = len(content) - len(content) % form.frame_bytes
        content, self._partial = content[:whole_bytes], content[whole_bytes:]
        step = block_frames(form.rate_hz, form.channels) * form.frame_bytes
        for first in range(0, len(content), step):
            self._take(chosen(form.unpack(content[first : first + step]), self._channel))
            while frames := settling_frame(self._power, self._longest_frames):
                yield self._settle(self._sample_at(frames), frames * HOP_SAMPLES)
                self._settled_frames += frames
                self._power = self._power[frames:]

    def finish(self) -> Decoded:
        form = self._form
        if self._data_bytes < (form.data_bytes or 0):
            raise InputError(f"the audio is truncated: it breaks off after {form.seconds(self._data_bytes):.2f} s")
        if not form.header_bytes:  # a recorder that is stopped may leave its WAV in the middle of a frame
            form.check_whole(self._data_bytes)
        check_long_enough(form.seconds(self._data_bytes - len(self._partial)))
        last = self._settle(len(self._pending), round(len(self._pending) * SAMPLE_RATE_HZ / form.rate_hz))
        if is_much(self._surplus_bytes, self._data_bytes) and not starts_chunk(self._surplus_start.removeprefix(b"\0")):
            seconds = form.seconds(self._data_bytes)
            last.damage.append(Damage(seconds, seconds, is_restored=False))
        return last

    def _sample_at(self, frame: int) -> int:
        """Counted in what is pending. At 22,050 Hz a frame is not a whole number of samples."""
        first, end = (
            n * self._form.rate_hz // _FRAMES_A_SECOND for n in (self._settled_frames, self._settled_frames + frame)
        )
        return end - first

    def _take(self, channels: Floats) -> None:
        self._pending = np.concatenate([self._pending, channels])
        size = -(-self._form.rate_hz // _FRAMES_A_SECOND)
        starts = list[int]()
        start = self._sample_at(len(self._power))
        while start + size <= len(self._pending):
            starts.append(start)
            start = self._sample_at(len(self._power) + len(starts))
        frames = self._pending[np.array(starts, dtype=np.int64)[:, None] + np.arange(size)]
        power = frames.var(axis=1, dtype=np.float64).sum(axis=1)
        self._power = np.concatenate([self._power, power])

    def _settle(self, end: int, length: int) -> Decoded:
        channels = self._pending[:end]
        self._pending = self._pending[end:]
        rate_hz = self._form.rate_hz
        start_seconds = self._settled_frames / _FRAMES_A_SECOND
        samples, damage = one_channel(channels, rate_hz, channel=0, start_seconds=start_seconds)
        samples = samples if rate_hz == SAMPLE_RATE_HZ else soxr.resample(samples, rate_hz, SAMPLE_RATE_HZ)
        return Decoded(np.pad(samples[:length], (0, max(0, length - len(samples)))), damage)
