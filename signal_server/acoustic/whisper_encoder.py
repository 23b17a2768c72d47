"""The encoder of Radford et al., "Robust speech recognition via large-scale weak supervision", for inference.

Whisper's own code pads every input to 30 s. This runs on the input's length, with the products of `matmul`.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import torch
from safetensors import safe_open
from torch import nn
from torch.nn import functional

from signal_server.acoustic.matmul import ROW_MULTIPLE, float_product
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import HOP_SAMPLES, WINDOW_SAMPLES, framed_power

Layer: TypeAlias = Callable[[torch.Tensor], torch.Tensor]

BANDS = 80
FFT_SAMPLES = WINDOW_SAMPLES
_PREFIX = "model.encoder."
_HEAD_WIDTH = 64
_WINDOW = torch.hann_window(WINDOW_SAMPLES)
_RANGE_BELS = 8.0


def whisper_features(samples: Floats, filters: torch.Tensor, *, frames: int) -> torch.Tensor:
    """Frames by bands. They lie one hop later than Whisper's own, which centres its steps on the TDNN's."""
    before = WINDOW_SAMPLES // 2 - HOP_SAMPLES
    after = (frames - 1) * HOP_SAMPLES + WINDOW_SAMPLES - before - len(samples)
    power = framed_power(samples, _WINDOW, HOP_SAMPLES, FFT_SAMPLES, margins=(before, after))
    bels = (torch.from_numpy(power) @ filters).clamp(min=1e-10).log10()
    return (bels.clamp(min=bels.max() - _RANGE_BELS) + 4) / 4


def _linear(weight: torch.Tensor, bias: torch.Tensor) -> Layer:
    layer = nn.Linear(weight.shape[1], weight.shape[0], device="meta")
    layer.load_state_dict({"weight": weight.contiguous(), "bias": bias}, assign=True)
    product = float_product(layer)

    def apply(rows: torch.Tensor) -> torch.Tensor:
        padded = functional.pad(rows, (0, 0, 0, -len(rows) % ROW_MULTIPLE))
        return torch.from_numpy(product(padded.numpy()))[: len(rows)]

    return apply


def _convolution(weights: Mapping[str, torch.Tensor], name: str, *, stride: int) -> Layer:
    kernel = weights[f"{name}.weight"]
    linear = _linear(kernel.flatten(1), weights[f"{name}.bias"])

    def apply(frames: torch.Tensor) -> torch.Tensor:
        windows = functional.pad(frames, (0, 0, 1, 1)).unfold(0, kernel.shape[2], stride)
        return functional.gelu(linear(windows.flatten(1)))

    return apply


class _TransformerLayer:
    def __init__(self, weights: Mapping[str, torch.Tensor], prefix: str) -> None:
        def pair(name: str) -> tuple[torch.Tensor, torch.Tensor]:
            weight = weights[f"{prefix}{name}.weight"]
            return weight, weights.get(f"{prefix}{name}.bias", torch.zeros(len(weight)))

        projections = [pair(f"self_attn.{name}_proj") for name in "qkv"]
        self._attention_norm = pair("self_attn_layer_norm")
        self._queries_keys_values = _linear(*map(torch.cat, zip(*projections, strict=True)))
        self._attention_output = _linear(*pair("self_attn.out_proj"))
        self._feed_forward_norm = pair("final_layer_norm")
        self._widen = _linear(*pair("fc1"))
        self._narrow = _linear(*pair("fc2"))

    def __call__(self, hidden: torch.Tensor) -> torch.Tensor:
        steps, width = hidden.shape
        projected = self._queries_keys_values(functional.layer_norm(hidden, (width,), *self._attention_norm))
        queries, keys, values = projected.view(1, steps, 3, -1, _HEAD_WIDTH).permute(2, 0, 3, 1, 4)
        attended = functional.scaled_dot_product_attention(queries, keys, values)
        hidden = hidden + self._attention_output(attended[0].transpose(0, 1).flatten(1))
        widened = self._widen(functional.layer_norm(hidden, (width,), *self._feed_forward_norm))
        return hidden + self._narrow(functional.gelu(widened))


class WhisperEncoder:
    def __init__(self, path: Path, layers: Sequence[int]) -> None:
        """It gives the outputs of these `layers`, which count from 1, and stops at the last of them."""
        with safe_open(path, "pt") as file:
            names = [name for name in file.keys() if name.startswith(_PREFIX)]  # noqa: SIM118
            weights = {name.removeprefix(_PREFIX): file.get_tensor(name).float() for name in names}
        self._heard_layers = layers
        self._first_convolution = _convolution(weights, "conv1", stride=1)
        self._second_convolution = _convolution(weights, "conv2", stride=2)
        self._positions = weights["embed_positions.weight"]
        self._layers = [_TransformerLayer(weights, f"layers.{number}.") for number in range(max(layers))]

    def __call__(self, features: torch.Tensor) -> Floats:
        """From frames by bands to 20 ms steps by features: the layers' normalised outputs, side by side."""
        steps = self._second_convolution(self._first_convolution(features))
        windows = steps.tensor_split(-(-len(steps) // len(self._positions)))
        return np.asarray(torch.cat([self._through_layers(window) for window in windows]).numpy())

    def _through_layers(self, steps: torch.Tensor) -> torch.Tensor:
        hidden = steps + self._positions[: len(steps)]
        outputs = []
        for number, layer in enumerate(self._layers, start=1):
            hidden = layer(hidden)
            if number in self._heard_layers:
                outputs.append(functional.layer_norm(hidden, hidden.shape[1:]))
        return torch.cat(outputs, dim=1)
