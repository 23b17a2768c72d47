"""Cuts a long recording at quiet moments, so that time and memory grow only with its length."""

from collections.abc import Iterable, Iterator

import numpy as np

from signal_server.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features import HOP_SAMPLES

_LONGEST_SAMPLES = 20 * SAMPLE_RATE_HZ
_SHORTEST_SAMPLES = 8 * SAMPLE_RATE_HZ
_QUIET_FRAMES = 30  # longer than the closure of a geminate stop


def quietest_frame(amplitudes: Floats) -> int:
    return int(np.convolve(amplitudes, np.hanning(_QUIET_FRAMES), mode="valid").argmin()) + _QUIET_FRAMES // 2


def in_stretches(blocks: Iterable[Floats]) -> Iterator[Floats]:
    """All but the last end on the 10 ms grid."""
    pending: Floats = np.zeros(0, dtype=np.float32)

    def cut(*, while_over: int) -> Iterator[Floats]:
        nonlocal pending
        while len(pending) > while_over:
            last = min(_LONGEST_SAMPLES, len(pending) - _SHORTEST_SAMPLES)
            frames = pending[_SHORTEST_SAMPLES : last - last % HOP_SAMPLES].reshape(-1, HOP_SAMPLES)
            end = _SHORTEST_SAMPLES + quietest_frame(frames.std(axis=1)) * HOP_SAMPLES
            yield pending[:end]
            pending = pending[end:]

    for block in blocks:
        pending = np.concatenate([pending, block])
        yield from cut(while_over=_LONGEST_SAMPLES + _SHORTEST_SAMPLES)
    yield from cut(while_over=_LONGEST_SAMPLES)
    yield pending
