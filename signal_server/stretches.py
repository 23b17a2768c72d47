"""Cuts a long recording at quiet moments, so that time and memory grow only with its length."""

import numpy as np

from signal_server.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features import HOP_SAMPLES

_LONGEST_SAMPLES = 20 * SAMPLE_RATE_HZ
_SHORTEST_SAMPLES = 8 * SAMPLE_RATE_HZ
_QUIET_FRAMES = 30  # longer than the closure of a geminate stop


def stretch_edges(samples: Floats) -> list[int]:
    """Return sample indices from 0 to the length. All but the last lie on the 10 ms grid."""
    edges = [0]
    while len(samples) - edges[-1] > _LONGEST_SAMPLES:
        first = edges[-1] + _SHORTEST_SAMPLES
        last = min(edges[-1] + _LONGEST_SAMPLES, len(samples) - _SHORTEST_SAMPLES)
        frames = samples[first : last - (last - first) % HOP_SAMPLES].reshape(-1, HOP_SAMPLES)
        loudness = np.convolve(frames.std(axis=1), np.hanning(_QUIET_FRAMES), mode="valid")
        edges.append(first + (int(loudness.argmin()) + _QUIET_FRAMES // 2) * HOP_SAMPLES)
    return [*edges, len(samples)]
