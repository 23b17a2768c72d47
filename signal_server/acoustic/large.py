"""The large acoustic model: a frozen pretrained encoder, whose output joins a TDNN before its last layers.

The encoder hears which phoneme is there, but smears time. The TDNN's first layers read the filterbank, and say when.
"""

import threading
from dataclasses import dataclass
from functools import cache

import numpy as np
import torch
from torch import nn

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.packed_tdnn import PackedNetwork
from signal_server.acoustic.small import MARGIN_FRAMES, features_with_margins
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.acoustic.whisper_encoder import BANDS, FFT_SAMPLES, WhisperEncoder, whisper_features
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS, HOP_SAMPLES, speech_level
from sonayomi_wire.metrics import stage
from sonayomi_wire.pretrained import Pretrained, checked_weights

_SPEECH_RMS = 0.07  # Whisper's input depends on the level, so every recording is brought to a usual one
_LOADING = threading.Lock()


@dataclass(frozen=True)
class JoinDesign:
    encoder: Pretrained
    encoder_layers: tuple[int, ...]  # those that are heard, counting from 1
    tdnn_layer: int  # so many of the TDNN's layers come before the join

    @property
    def features(self) -> int:
        return self.encoder.width * len(self.encoder_layers)


class EncoderJoin(nn.Module):
    """Turns the encoder's output into what is added to the TDNN's hidden layer."""

    mel_filters: torch.Tensor  # the encoder's own
    means: torch.Tensor
    deviations: torch.Tensor
    gain: torch.Tensor  # the usual size of that hidden layer

    def __init__(self, design: JoinDesign, width: int) -> None:
        super().__init__()
        self.design = design
        self.register_buffer("mel_filters", torch.zeros(FFT_SAMPLES // 2 + 1, BANDS))
        self.register_buffer("means", torch.zeros(design.features))
        self.register_buffer("deviations", torch.ones(design.features))
        self.register_buffer("gain", torch.ones(()))
        self.projection = nn.Linear(design.features, width, bias=False)
        nn.init.zeros_(self.projection.weight)  # so training starts from what the TDNN hears alone

    def forward(self, encoded: torch.Tensor) -> torch.Tensor:
        projected: torch.Tensor = self.projection((encoded - self.means) / self.deviations)
        return self.gain * projected


@cache
def _encoder(pretrained: Pretrained, layers: tuple[int, ...]) -> WhisperEncoder:
    """The languages' models share one."""
    return WhisperEncoder(checked_weights(pretrained), layers)


def _at_usual_level(samples: Floats, quietness: float) -> Floats:
    frames = np.resize(samples, (max(1, len(samples) // HOP_SAMPLES), HOP_SAMPLES))
    level = quietness * speech_level(frames.var(axis=1, dtype=np.float64))
    offset = frames.mean() if len(samples) else 0.0
    return np.asarray((samples - offset) * (_SPEECH_RMS / level**0.5), dtype=np.float32)


class LargeAcousticModel:
    frame_ms = FRAME_MS

    def __init__(self, network: SpottingNetwork, mel_filters: torch.Tensor, join: EncoderJoin) -> None:
        self._network = PackedNetwork(network)
        self._mel_filters = mel_filters
        self._join = join
        with _LOADING:
            self._encoder = _encoder(join.design.encoder, join.design.encoder_layers)

    def score(self, samples: Floats, *, quietness: float = 1.0) -> FrameScores:
        features = features_with_margins(samples, self._mel_filters, quietness=quietness)
        with stage("network"), torch.no_grad():
            hidden, encoded = self._before_join(features, samples, quietness)
            hidden += self._join(torch.from_numpy(encoded)).numpy()
            outputs = self._network.outputs(hidden, len(features), first_layer=self._join.design.tdnn_layer)
        return FrameScores(*outputs).part(MARGIN_FRAMES, -MARGIN_FRAMES)

    def frozen_outputs(self, samples: Floats, *, quietness: float = 1.0) -> tuple[Floats, Floats]:
        """What training leaves as it is: the TDNN's hidden layer and the encoder's output, with the margins."""
        features = features_with_margins(samples, self._mel_filters, quietness=quietness)
        return self._before_join(features, samples, quietness)

    def _before_join(self, features: Floats, samples: Floats, quietness: float) -> tuple[Floats, Floats]:
        hidden = self._network.hidden(features, end_layer=self._join.design.tdnn_layer)
        padded = np.pad(_at_usual_level(samples, quietness), (MARGIN_FRAMES * HOP_SAMPLES, 0))
        encoded = self._encoder(whisper_features(padded, self._join.mel_filters, frames=len(features)))
        return hidden, encoded
