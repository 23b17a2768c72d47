"""Komori's own small time-delay networks (4.3.2, 5.3.2 and 6.2), which see 16 mel bands by 15 frames."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from torch import nn

from signal_server.arrays import Floats, Integers
from signal_server.features import SILENT_FEATURE

TOKEN_FRAMES = 15
TOKEN_BANDS = 16
FRAMES_BEFORE_CONSONANT_END = 10
FRAMES_BEFORE_VOWEL_CENTRE = 7
_FIRST_UNITS = 32
_SECOND_UNITS = 40


def tokens_at(features: Floats, first_frames: Integers) -> torch.Tensor:
    """Cut tokens by bands by frames from the spotter's input. Each has mean 0 and lies between -1 and 1."""
    coarse = features.reshape(len(features), TOKEN_BANDS, -1).mean(axis=2)
    padded = np.pad(coarse, ((TOKEN_FRAMES, TOKEN_FRAMES), (0, 0)), constant_values=SILENT_FEATURE)
    windows = sliding_window_view(padded, TOKEN_FRAMES, axis=0)
    tokens = windows[np.clip(first_frames + TOKEN_FRAMES, 0, len(windows) - 1)]
    tokens = tokens - tokens.mean(axis=(1, 2), keepdims=True)
    return torch.from_numpy(tokens / (np.abs(tokens).max(axis=(1, 2), keepdims=True) + 1e-6)).float()


class SmallNetwork(nn.Module):
    """Windows of 3 and then 5 frames, and output weights tied over the 9 frames that remain.

    Each group of similar phonemes has a module of hidden units to itself, and one more module tells the groups
    apart. One output beyond the phonemes means none of them.
    """

    def __init__(self, groups: Sequence[Sequence[str]]) -> None:
        super().__init__()
        self.groups = [list(group) for group in groups]
        self.phonemes = [phoneme for group in groups for phoneme in group]
        modules = len(groups) + 1
        self.first = nn.Conv1d(TOKEN_BANDS, modules * _FIRST_UNITS, 3)
        self.second = nn.Conv1d(modules * _FIRST_UNITS, modules * _SECOND_UNITS, 5, groups=modules)
        self.output = nn.Linear(modules * _SECOND_UNITS, len(self.phonemes) + 1)

    def forward(self, tokens: torch.Tensor) -> torch.Tensor:
        logits: torch.Tensor = self.output(self.second(self.first(tokens).relu()).relu().mean(dim=2))
        return logits

    def activations(self, tokens: torch.Tensor) -> Floats:
        """Tokens by phonemes, from 0 to 1."""
        with torch.inference_mode():
            return np.asarray(self(tokens).softmax(dim=1)[:, :-1].numpy())
