"""Cuts a long recording at quiet moments, so that time and memory grow only with its length."""

from collections.abc import Iterable, Iterator

import numpy as np

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import HOP_SAMPLES, speech_level
from signal_server.speech.vad import quietest_frame

_LONGEST_SAMPLES = 20 * SAMPLE_RATE_HZ
_SHORTEST_SAMPLES = 8 * SAMPLE_RATE_HZ
_ORDINARY_DROP_DB = 12.0
_FADING_DB_A_SECOND = 0.2
_MOST_QUIETNESS = 1e8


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


class LevelMemory:
    """A stretch with only a breath or a rustle in it must not be turned up until that sounds like speech."""

    def __init__(self) -> None:
        self._level = 0.0

    def quietness(self, samples: Floats) -> float:
        """The factor by which the speech level lies above this next stretch's own. It is 1 for most."""
        frames = np.resize(samples, (max(1, len(samples) // HOP_SAMPLES), HOP_SAMPLES))
        own = speech_level(frames.var(axis=1, dtype=np.float64))
        factor = max(1.0, self._level / own / 10 ** (_ORDINARY_DROP_DB / 10))
        self._level = max(own, self._level * 10 ** (-_FADING_DB_A_SECOND * len(samples) / SAMPLE_RATE_HZ / 10))
        return min(factor, _MOST_QUIETNESS)
