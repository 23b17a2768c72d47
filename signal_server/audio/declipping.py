"""Redraws the peaks that clipping cut off. Clipping smears power over the whole spectrum, which hides the formants.

The method is iterated shrinkage of the short-time spectrum, after Siedenburg, Kowalski and Dörfler, "Audio declipping
with social sparsity": the sound samples stay, and the clipped ones take the values that make the spectrum sparse.
"""

import numpy as np
import torch

from signal_server.features.arrays import Floats

_RAIL = 0.9995  # of the extreme value
_LEAST_FLAT_SHARE = 1e-3
_WINDOW_SECONDS = 0.096
_BLOCK_SECONDS = 10
_ITERATIONS = 50
_THRESHOLDS = (0.3, 0.003)  # at the first and the last iteration, against the largest coefficient
_MOMENTUM = 0.9


def declip(samples: Floats, rate_hz: int) -> None:
    """Works in place, and leaves audio with no flat tops alone."""
    highest = float(samples.max())
    lowest = float(samples.min())
    if not lowest < 0 < highest:
        return
    sides = (samples >= _RAIL * highest).astype(np.int8) - (samples <= _RAIL * lowest)
    ends_three_alike = (sides[2:] == sides[1:-1]) & (sides[2:] == sides[:-2])
    flat_samples = np.count_nonzero((sides[2:] != 0) & ends_three_alike)
    if flat_samples < _LEAST_FLAT_SHARE * len(samples):
        return
    size = 4 * round(_WINDOW_SECONDS * rate_hz / 4)
    block = _BLOCK_SECONDS * rate_hz
    for first in range(0, len(samples), block):
        span = slice(first, first + block)
        own_sides = sides[span]
        if own_sides.any() and len(own_sides) > size:
            samples[span] = _inpainted(torch.tensor(samples[span]), torch.tensor(own_sides), size)


def _inpainted(clipped: torch.Tensor, sides: torch.Tensor, size: int) -> Floats:
    window = torch.hann_window(size, dtype=clipped.dtype).sqrt()
    least = clipped.masked_fill(sides < 0, -torch.inf)
    most = clipped.masked_fill(sides > 0, torch.inf)
    largest = torch.stft(clipped, size, size // 2, window=window, return_complex=True).abs().max().item()
    estimate = clipped
    ahead = clipped
    for threshold in np.geomspace(*_THRESHOLDS, _ITERATIONS) * largest:
        spectrum = torch.stft(ahead, size, size // 2, window=window, return_complex=True)
        power = spectrum.real.square() + spectrum.imag.square() + 1e-20
        gain = (1 - threshold**2 / power).clamp(min=0)
        previous = estimate
        estimate = torch.istft(spectrum * gain, size, size // 2, window=window, length=len(clipped)).clamp(least, most)
        ahead = estimate + _MOMENTUM * (estimate - previous)
    return np.asarray(estimate.numpy())
