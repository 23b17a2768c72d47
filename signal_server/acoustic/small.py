"""The small acoustic model: a TDNN over filterbank frames."""

import numpy as np
import torch

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.packed_tdnn import PackedNetwork
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS, SILENT_FEATURE, log_mel
from sonayomi_wire.metrics import stage

MARGIN_FRAMES = 12  # training lays silence between recordings, so the network expects some around them


def features_with_margins(samples: Floats, mel_filters: torch.Tensor, *, quietness: float) -> Floats:
    with stage("spectrogram"):
        features = log_mel(samples, mel_filters, quietness=quietness)
    margin = np.full((MARGIN_FRAMES, features.shape[1]), SILENT_FEATURE, dtype=np.float32)
    return np.concatenate([margin, features, margin])


class SmallAcousticModel:
    frame_ms = FRAME_MS

    def __init__(self, network: SpottingNetwork, mel_filters: torch.Tensor) -> None:
        self._network = PackedNetwork(network)
        self._mel_filters = mel_filters

    def score(self, samples: Floats, *, quietness: float = 1.0) -> FrameScores:
        features = features_with_margins(samples, self._mel_filters, quietness=quietness)
        with stage("network"):
            scores = FrameScores(*self._network(features))
        return scores.part(MARGIN_FRAMES, -MARGIN_FRAMES)
