"""A layer's matrix product, by oneDNN with its weights put in order once.

oneDNN's operators are private to torch, so they are used only on x86, and only if a trial gives the right sums.
"""

import platform
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from signal_server.features.arrays import Floats

Product: TypeAlias = Callable[[NDArray[Any]], Floats]

ROW_MULTIPLE = 8  # oneDNN builds a kernel for every shape that it meets
BYTE_OF_ZERO = 128
STEPS_A_UNIT = 18.0  # so a normalised value is cut off 7 deviations from the mean

_LARGEST_WEIGHT = 63  # without VNNI, two products are summed in 16 bits, which larger ones would overflow
_MOST_ROWS = 256
_X86_NAMES = ("x86_64", "amd64")
_TRIAL_TOLERANCE = 1e-4  # of the largest sum


def float_product(layer: nn.Linear) -> Product:
    weight = layer.weight.detach()
    bias = layer.bias.detach()

    def plain(rows: Floats) -> Floats:
        return nn.functional.linear(torch.from_numpy(rows), weight, bias).numpy()

    def by_onednn() -> Product:
        ordered = torch.ops.mkldnn._reorder_linear_weight(weight, _MOST_ROWS)
        multiply = torch.ops.mkldnn._linear_pointwise.default
        return _in_blocks(lambda rows: multiply(rows, ordered, bias, "none", [], ""))

    trial = np.random.default_rng(0).standard_normal((ROW_MULTIPLE, layer.in_features), dtype=np.float32)
    return _if_right(by_onednn, trial, plain(trial)) or plain


def byte_product(layer: nn.Linear) -> Product | None:
    """For rows of bytes, which is two to four times as fast. Each output's weights have a scale of their own."""
    weights = layer.weight.detach().numpy()
    steps = np.abs(weights).max(axis=1) / _LARGEST_WEIGHT + np.float32(1e-20)
    rounded = np.rint(weights / steps[:, None])
    scales = steps / np.float32(STEPS_A_UNIT)
    biases = layer.bias.detach().numpy() - BYTE_OF_ZERO * rounded.sum(axis=1) * scales

    def by_onednn() -> Product:
        onednn = torch.ops.onednn
        no_offsets = torch.zeros(len(scales), dtype=torch.long)
        ordered = onednn.qlinear_prepack(torch.from_numpy(rounded.astype(np.int8)), [_MOST_ROWS, layer.in_features])
        multiply = onednn.qlinear_pointwise.default
        own = (torch.tensor(scales), no_offsets, torch.tensor(biases))
        return _in_blocks(lambda rows: multiply(rows, 1.0, 0, ordered, *own, 1.0, 0, torch.float32, "none", [], ""))

    trial = np.random.default_rng(0).integers(256, size=(ROW_MULTIPLE, layer.in_features), dtype=np.uint8)
    return _if_right(by_onednn, trial, trial.astype(np.float32) @ rounded.T * scales + biases)


def _if_right(make: Callable[[], Product], trial: NDArray[Any], expected: Floats) -> Product | None:
    if platform.machine().lower() in _X86_NAMES:
        with suppress(AttributeError, RuntimeError, TypeError):  # they are missing, fail, or take other arguments
            product = make()
            if np.abs(product(trial) - expected).max() <= _TRIAL_TOLERANCE * np.abs(expected).max():
                return product
    return None


def _in_blocks(multiply: Callable[[torch.Tensor], torch.Tensor]) -> Product:
    def by_onednn(rows: NDArray[Any]) -> Floats:
        firsts = range(0, len(rows), _MOST_ROWS)
        blocks = [multiply(torch.from_numpy(rows[first : first + _MOST_ROWS])).numpy() for first in firsts]
        return np.concatenate(blocks) if len(blocks) > 1 else np.asarray(blocks[0])

    return by_onednn
