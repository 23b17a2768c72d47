"""One language's model: its units, the network that scores them, and what the decoders have learned."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import torch

from signal_server.acoustic.packed_tdnn import PackedNetwork
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import SILENT_FEATURE, log_mel
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage

_MARGIN_FRAMES = 12  # training lays silence between recordings, so the network expects some around them


class FrameScores(NamedTuple):
    """The spotting network's two outputs, each frames by states."""

    path: Floats
    log_probability: Floats


@dataclass(frozen=True)
class Model:
    language: str
    units: list[str]
    network: SpottingNetwork
    mel_filters: torch.Tensor
    bigram: Floats
    small_networks: dict[str, torch.nn.Module] = field(default_factory=dict)  # the papers' own
    tables: dict[str, Floats] = field(default_factory=dict)  # what the word decoders have learned

    def table(self, name: str) -> Floats:
        if name not in self.tables:
            raise InputError(
                f"the {self.language} model lacks this decoder's tables: `train --decoders-only` adds them"
            )
        return self.tables[name]

    def features(self, samples: Floats, *, quietness: float = 1.0) -> Floats:
        with stage("spectrogram"):
            return log_mel(samples, self.mel_filters, quietness=quietness)

    def score_samples(self, samples: Floats) -> FrameScores:
        return self.score(self.features(samples))

    def score(self, features: Floats) -> FrameScores:
        margin = np.full((_MARGIN_FRAMES, features.shape[1]), SILENT_FEATURE, dtype=np.float32)
        with stage("network"):
            outputs = self._packed(np.concatenate([margin, features, margin]))
        return FrameScores(*(output[_MARGIN_FRAMES:-_MARGIN_FRAMES] for output in outputs))

    @cached_property
    def _packed(self) -> PackedNetwork:
        """Of the weights as they are at the first score. Training makes a new `Model` after each pass."""
        return PackedNetwork(self.network)
