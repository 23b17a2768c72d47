"""Brings one channel to the analysis rate, a block at a time."""

import numpy as np
import soxr

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats

_NOTHING: Floats = np.zeros(0, dtype=np.float32)


class Resampler:
    """The recording's rate may change from one block to the next."""

    def __init__(self) -> None:
        self._rate_hz = SAMPLE_RATE_HZ
        self._stream: soxr.ResampleStream | None = None

    def add(self, samples: Floats, rate_hz: int) -> Floats:
        held_back = _NOTHING
        if rate_hz != self._rate_hz:
            held_back = self.finish()
            self._rate_hz = rate_hz
            self._stream = None if rate_hz == SAMPLE_RATE_HZ else soxr.ResampleStream(rate_hz, SAMPLE_RATE_HZ, 1)
        if self._stream:
            samples = self._stream.resample_chunk(samples)
        return np.concatenate([held_back, samples]) if len(held_back) else samples

    def finish(self) -> Floats:
        """The samples that the filter still holds."""
        return self._stream.resample_chunk(_NOTHING, last=True) if self._stream else _NOTHING
