"""Batches of what the frozen part gave. Each depends only on the seed and the step."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from signal_server.acoustic.tdnn import FRAMES_PER_STEP
from signal_server.features.arrays import Integers
from signal_server.training.shards import Shards

_ROW_STEPS = 150
# The TDNN has been trained on these recordings, and hears them better than it will hear others. So its share of the
# input is often hidden, and the head must learn to listen to the encoder.
_HIDDEN_ROW_SHARE = 0.12
_HIDDEN_SPANS_A_ROW = 5
_HIDDEN_SPAN_STEPS = (3, 14)
_ENCODER_DROPOUT = 0.1
_SAMPLED_STEPS = 20_000


class EncodedBatches:
    """A row is steps by features. The first `width` are the TDNN's hidden layer, and the rest are the encoder's."""

    def __init__(self, shards: Sequence[Path], *, width: int, rows: int, seed: int) -> None:
        self.rows = rows
        self._shards = Shards(shards)
        self.fingerprint = self._shards.fingerprint
        self._width = width
        self._seed = seed
        every = max(1, self._shards.steps // _SAMPLED_STEPS)
        sample = torch.cat([shard["inputs"][::every] for shard in self._shards.all]).float()
        self.means = sample.mean(dim=0)
        self.deviations = sample.std(dim=0) + 1e-3

    def at(self, step: int) -> tuple[torch.Tensor, Integers]:
        random = np.random.default_rng([self._seed, step])
        inputs, states = zip(*(self._row(random) for _ in range(self.rows)), strict=True)
        return torch.stack(inputs), torch.stack(states).numpy()

    def _row(self, random: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor]:
        shard, steps = self._shards.excerpt(_ROW_STEPS, random)
        inputs = shard["inputs"][steps].float()
        states = shard["states"].view(-1, FRAMES_PER_STEP)[steps].flatten()
        for span in _hidden_spans(random):
            inputs[span, : self._width] = self.means[: self._width]
        is_dropped = torch.from_numpy(random.random(len(self.means)) < _ENCODER_DROPOUT)
        is_dropped[: self._width] = False
        return torch.where(is_dropped, self.means, inputs), states


def _hidden_spans(random: np.random.Generator) -> list[slice]:
    if random.random() < _HIDDEN_ROW_SHARE:
        return [slice(None)]
    firsts = random.integers(_ROW_STEPS, size=random.integers(_HIDDEN_SPANS_A_ROW + 1))
    return [slice(first, first + random.integers(*_HIDDEN_SPAN_STEPS)) for first in firsts]
