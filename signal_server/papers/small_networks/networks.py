"""The papers' own small networks: Komori's TDNNs (4.3.2, 6.2, 10.3) and TSNNs (9.2), and Aikawa and Waibel's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import nn

from signal_server.acoustic.model import Model
from signal_server.features.arrays import Floats
from signal_server.papers.small_networks.tokens import TOKEN_BANDS, TOKEN_FRAMES

SCANNER = "scanner"  # the one that is shifted over the speech for the word decoders, if a model has it
# In each module.
_FIRST_UNITS = 32
_SECOND_UNITS = 40


class _Shape(NamedTuple):
    state_starts: tuple[int, ...]  # each state has its own weights, which are shifted only over its own frames
    state_frames: int | None
    second_taps: int
    output_states: int  # separate weights to the output, where a TDNN ties them all


ARCHITECTURES = {
    "modular": _Shape((0,), None, 5, 1),
    "tdnn": _Shape((0,), None, 5, 1),
    "tsnn-simple": _Shape((0, 3, 6, 9), 6, 4, 1),  # four taps take all that a state has, so nothing is tied there
    "tsnn-tied": _Shape((0, 4, 8), 7, 3, 1),
    "tsnn-compressed": _Shape((0,), None, 5, 3),
    "sub-phoneme": _Shape((0,), None, 5, 1),
}


@dataclass(frozen=True)
class Design:
    """`groups` are the phonemes, with similar ones together. The last output beyond them means none of them."""

    groups: Sequence[Sequence[str]]
    architecture: str = "modular"
    frames: int = TOKEN_FRAMES
    sub_phonemes: int = 1  # each has a network of its own
    is_duration_normalised: bool = False
    has_sigmoid_outputs: bool = False

    @property
    def phonemes(self) -> list[str]:
        return [phoneme for group in self.groups for phoneme in group]

    @property
    def reads_cepstra(self) -> bool:
        return self.architecture == "sub-phoneme"


class SmallNetwork(nn.Module):
    """A window of 3 frames, then one of up to 5, and output weights tied over the frames that remain.

    In a modular one, each group has a module of hidden units to itself, and one more module tells the groups apart.
    """

    def __init__(self, design: Design) -> None:
        super().__init__()
        self.design = design
        self._shape = ARCHITECTURES[design.architecture]
        states = len(self._shape.state_starts)
        parts = design.sub_phonemes
        is_modular = design.architecture == "modular"
        modules = len(design.groups) + 1 if is_modular else max(states, 2) * parts
        first = modules * _FIRST_UNITS
        second = modules * _SECOND_UNITS
        taps = min(self._shape.second_taps, design.frames - 4)
        self.first = nn.Conv1d(TOKEN_BANDS * states, first, 3, groups=states)
        self.second = nn.Conv1d(first, second, taps, groups=modules if is_modular else states * parts)
        self.output = nn.Linear(second // parts * self._shape.output_states, parts * (len(design.phonemes) + 1))

    def forward(self, tokens: torch.Tensor) -> torch.Tensor:
        """Map tokens to logits: tokens by sub-phonemes by outputs."""
        shape = self._shape
        parts = self.design.sub_phonemes
        states = [tokens[:, :, start:][:, :, : shape.state_frames] for start in shape.state_starts]
        hidden = self.second(self.first(torch.cat(states, dim=1)).relu()).relu()
        pooled = hidden.unflatten(2, (shape.output_states, -1)).mean(dim=3).reshape(len(tokens), parts, -1)
        weights = self.output.weight.view(parts, -1, pooled.shape[-1])
        logits: torch.Tensor = torch.einsum("tph,poh->tpo", pooled, weights) + self.output.bias.view(parts, -1)
        return logits

    def activations(self, tokens: torch.Tensor) -> Floats:
        """Tokens by sub-phonemes by phonemes, from 0 to 1."""
        with torch.inference_mode():
            logits = self(tokens)
            outputs = logits.sigmoid() if self.design.has_sigmoid_outputs else logits.softmax(dim=2)
            return np.asarray(outputs[:, :, :-1].numpy())


def small_networks_of(model: Model) -> dict[str, SmallNetwork]:
    return {name: network for name, network in model.small_networks.items() if isinstance(network, SmallNetwork)}
