"""What every reader gives: blocks of samples, and silence where samples are missing."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi_wire.errors import InputError

UNKNOWN_LENGTH = 0x7FFF0000  # and above: what a program that writes to a pipe puts in the header
_BLOCK_SECONDS = 30
_MOST_BLOCK_VALUES = 1 << 22
_MUCH_BYTES = 4096
_MUCH_SHARE = 0.1
_LEAST_MUCH_BYTES = 512  # for a small file


class Block(NamedTuple):
    channels: Floats  # frames by channels. Their number and the rate may change from one block to the next
    rate_hz: int
    expected_seconds: float = 0.0  # of the whole recording, if its header says
    is_lost: bool = False  # it stands for audio that is missing, and is empty if the length of that is unknown


Reader = Generator[Block, None, int]  # returns how many bytes it accounts for

LOSS_OF_UNKNOWN_LENGTH = Block(np.zeros((0, 1), dtype=np.float32), SAMPLE_RATE_HZ, is_lost=True)


def block_frames(rate_hz: int, channels: int) -> int:
    return min(_BLOCK_SECONDS * rate_hz, _MOST_BLOCK_VALUES // channels)


def silence(frames: int, rate_hz: int, channels: int, *, is_lost: bool) -> Iterator[Block]:
    size = block_frames(rate_hz, channels)
    for first in range(0, frames, size):
        yield Block(np.zeros((min(size, frames - first), channels), dtype=np.float32), rate_hz, is_lost=is_lost)


def is_much(unread_bytes: int, file_bytes: int) -> bool:
    """Whether so many bytes could hold a word, and are not just a writer's padding."""
    return unread_bytes > min(_MUCH_BYTES, max(_LEAST_MUCH_BYTES, _MUCH_SHARE * file_bytes))


def truncated(seconds: float) -> InputError:
    return InputError(f"the audio is truncated: it breaks off after {seconds:.2f} s")
