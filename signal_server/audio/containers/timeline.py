"""Lays decoded frames where their timestamps put them, and gathers them into blocks."""

from collections.abc import Iterator

import numpy as np

from signal_server.audio.containers.blocks import LOSS_OF_UNKNOWN_LENGTH, Block, block_frames, silence
from signal_server.features.arrays import Floats

LONGEST_GAP_SECONDS = 600.0  # more is a clock that was set anew
_LONGEST_OVERLAP_SECONDS = 0.5  # and so is this, backwards
_ROUNDING_SECONDS = 0.002
_JITTER_SECONDS = 0.03
_DOUBTFUL_GAP_SECONDS = 0.1


class Timeline:
    """A gap becomes silence. No sample is dropped: frames that overlap follow each other."""

    def __init__(self, origin_seconds: float, expected_seconds: float) -> None:
        self.seconds = 0.0
        self.skipped_seconds = 0.0  # of gaps that were too long to fill
        self._origin_seconds = origin_seconds
        self._expected_seconds = expected_seconds
        self._pending: list[Floats] = []
        self._pending_frames = 0
        self._rate_hz = 0
        self._channels = 0
        self._follows_loss = False

    def note_loss(self) -> None:
        """A packet gave no samples. The next timestamp tells how long it was."""
        self._follows_loss = True

    def add(self, channels: Floats, rate_hz: int, stamp_seconds: float | None) -> Iterator[Block]:
        if (rate_hz, channels.shape[1]) != (self._rate_hz, self._channels):
            yield from self.flush()
            self._rate_hz = rate_hz
            self._channels = channels.shape[1]
        yield from self._bridge(0.0 if stamp_seconds is None else stamp_seconds - self._origin_seconds - self.seconds)
        self._pending.append(channels)
        self._pending_frames += len(channels)
        self.seconds += len(channels) / rate_hz
        if self._pending_frames >= block_frames(rate_hz, self._channels):
            yield from self.flush()

    def flush(self) -> Iterator[Block]:
        if self._pending:
            yield Block(np.concatenate(self._pending), self._rate_hz, self._expected_seconds)
            self._pending = []
            self._pending_frames = 0

    def _bridge(self, gap_seconds: float) -> Iterator[Block]:
        is_start = not self.seconds
        is_lost = self._follows_loss or (not is_start and gap_seconds > _DOUBTFUL_GAP_SECONDS)
        self._follows_loss = False
        if not -_LONGEST_OVERLAP_SECONDS <= gap_seconds <= LONGEST_GAP_SECONDS:
            self._origin_seconds += gap_seconds
            self.skipped_seconds += max(0.0, gap_seconds)
            is_lost = is_lost or gap_seconds > 0
            gap_seconds = 0.0
        if gap_seconds > (_ROUNDING_SECONDS if is_start or is_lost else _JITTER_SECONDS):
            frames = round(gap_seconds * self._rate_hz)
            yield from self.flush()
            yield from silence(frames, self._rate_hz, self._channels, is_lost=is_lost)
            self.seconds += frames / self._rate_hz
        elif is_lost:
            yield from self.flush()
            yield LOSS_OF_UNKNOWN_LENGTH
