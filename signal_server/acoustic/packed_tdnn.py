"""The spotting network laid out for inference on one recording."""

from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from signal_server.acoustic.matmul import BYTE_OF_ZERO, ROW_MULTIPLE, STEPS_A_UNIT, byte_product, float_product
from signal_server.acoustic.tdnn import FRAMES_PER_STEP, INPUT_TAPS, SpottingNetwork
from signal_server.features.arrays import Floats
from signal_server.features.compiled import compiled

_VARIANCE_FLOOR = 1e-5


@compiled("void(f4[:, ::1], f4[:, ::1], f4[:, ::1])", is_brief=True, in_any_order=True)
def _add_and_normalise(hidden: Floats, change: Floats, normalised: Floats) -> None:
    """Add a layer's rectified `change` to each step."""
    steps, width = hidden.shape
    for step in range(steps):
        row = hidden[step]
        added = change[step]
        written = normalised[step]
        total = np.float32(0)
        squares = np.float32(0)
        for unit in range(width):
            row[unit] += max(added[unit], np.float32(0))
            total += row[unit]
        mean = total / np.float32(width)
        for unit in range(width):
            squares += (row[unit] - mean) * (row[unit] - mean)
        scale = np.float32(1 / np.sqrt(squares / width + _VARIANCE_FLOOR))
        for unit in range(width):
            written[unit] = (row[unit] - mean) * scale


@compiled("void(f4[:, ::1], u1[:, ::1])", is_brief=True)
def _round_to_bytes(values: Floats, rounded: NDArray[np.uint8]) -> None:
    for step in range(len(values)):
        row = values[step]
        written = rounded[step]
        for unit in range(len(row)):
            shifted = row[unit] * np.float32(STEPS_A_UNIT) + np.float32(BYTE_OF_ZERO + 0.5)
            written[unit] = np.int32(min(max(shifted, np.float32(0)), np.float32(255)))


def _lay_out(values: NDArray[Any], dilation: int, taps: NDArray[Any], *, zero: int) -> None:
    """Write each step wherever it is one of the three `taps`."""
    steps = len(values)
    reached = max(0, len(values) - dilation)
    taps[:dilation, 0] = zero
    taps[dilation:steps, 0] = values[:reached]
    taps[:steps, 1] = values
    taps[:reached, 2] = values[dilation:]
    taps[reached:steps, 2] = zero


def _rows_for(steps: int) -> int:
    return -(-steps // ROW_MULTIPLE) * ROW_MULTIPLE


class PackedNetwork:
    """The hidden layers are most of the work. They run in 8-bit integers where torch has a quick way to."""

    def __init__(self, network: SpottingNetwork) -> None:
        self._width = network.width
        self._dilations = network.dilations
        self._input = float_product(network.input)
        self._output = float_product(network.output)
        linears = [module for module in network.layers.modules() if isinstance(module, nn.Linear)]
        in_bytes = [product for product in map(byte_product, linears) if product]
        self.is_in_bytes = len(in_bytes) == len(linears)
        self._layers = in_bytes if self.is_in_bytes else list(map(float_product, linears))

    def __call__(self, features: Floats) -> tuple[Floats, Floats]:
        """As `SpottingNetwork.forward`, without the batch."""
        return self.outputs(self.hidden(features, end_layer=0), len(features), first_layer=0)

    def hidden(self, features: Floats, *, end_layer: int) -> Floats:
        """Steps by width, after the hidden layers that come before `end_layer`."""
        steps = -(-len(features) // FRAMES_PER_STEP)
        margin = (INPUT_TAPS - FRAMES_PER_STEP) // 2
        rows = _rows_for(steps)
        padded = np.zeros((rows * FRAMES_PER_STEP + 2 * margin, features.shape[1]), dtype=np.float32)
        padded[margin : margin + len(features)] = features
        windows = np.lib.stride_tricks.sliding_window_view(padded, INPUT_TAPS, axis=0)[::FRAMES_PER_STEP]
        hidden = self._input(windows.reshape(rows, -1))[:steps]
        if end_layer:
            self._through_layers(hidden, slice(end_layer))
        return hidden

    def outputs(self, hidden: Floats, frames: int, *, first_layer: int) -> tuple[Floats, Floats]:
        """The rest of the way from `hidden`, which is written over."""
        normalised = self._through_layers(hidden, slice(first_layer, None))
        output = self._output(normalised).reshape(len(normalised) * FRAMES_PER_STEP, 2, -1)[:frames]
        return output[:, 0], torch.from_numpy(output[:, 1]).log_softmax(dim=-1).numpy()

    def _through_layers(self, hidden: Floats, layers: slice) -> Floats:
        """Add each layer's change to `hidden`. Return it normalised, with the rows that the products need."""
        steps = len(hidden)
        rows = _rows_for(steps)
        normalised = np.zeros((rows, self._width), dtype=np.float32)
        rounded = np.empty(hidden.shape, dtype=np.uint8)
        values, zero = (rounded, BYTE_OF_ZERO) if self.is_in_bytes else (normalised[:steps], 0)
        taps = np.zeros((rows, 3, self._width), dtype=values.dtype)
        _add_and_normalise(hidden, np.zeros_like(hidden), normalised)
        for layer, dilation in zip(self._layers[layers], self._dilations[layers], strict=True):
            if self.is_in_bytes:
                _round_to_bytes(normalised[:steps], rounded)
            _lay_out(values, dilation, taps, zero=zero)
            _add_and_normalise(hidden, layer(taps.reshape(rows, -1)), normalised)
        return normalised
