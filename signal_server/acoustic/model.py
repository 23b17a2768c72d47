"""One language's model: its units, the network that scores them, and what the decoders have learned."""

from dataclasses import dataclass, field
from functools import cached_property

import torch

from signal_server.acoustic.interface import AcousticModel
from signal_server.acoustic.large import EncoderJoin, LargeAcousticModel
from signal_server.acoustic.small import SmallAcousticModel
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import log_mel
from sonayomi_wire.acoustic_models import LARGE, SMALL
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage


@dataclass(frozen=True)
class Model:
    language: str
    units: list[str]
    network: SpottingNetwork
    mel_filters: torch.Tensor
    bigram: Floats
    small_networks: dict[str, torch.nn.Module] = field(default_factory=dict)  # the papers' own
    tables: dict[str, Floats] = field(default_factory=dict)  # what the word decoders have learned
    join: EncoderJoin | None = None  # only a large model has one
    # The mean probability of a phoneme that it recognises in clear speech. Zero if that was never measured.
    usual_probability: float = 0.0

    def table(self, name: str) -> Floats:
        if name not in self.tables:
            raise InputError(
                f"the {self.language} model lacks this decoder's tables: `train --decoders-only` adds them"
            )
        return self.tables[name]

    def features(self, samples: Floats, *, quietness: float = 1.0) -> Floats:
        """The filterbank frames that the papers' networks read."""
        with stage("spectrogram"):
            return log_mel(samples, self.mel_filters, quietness=quietness)

    @property
    def size(self) -> str:
        return LARGE if self.join else SMALL

    @property
    def frame_samples(self) -> int:
        return SAMPLE_RATE_HZ * self.acoustic.frame_ms // 1000

    @cached_property
    def acoustic(self) -> AcousticModel:
        """Of the weights as they are at its first use. Training makes a new `Model` after each pass."""
        if self.join:
            return LargeAcousticModel(self.network, self.mel_filters, self.join)
        return SmallAcousticModel(self.network, self.mel_filters)
