"""Trains the head on the kept output of the frozen part, which takes minutes."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import librosa
import torch
from torch import nn
from torch.nn import functional

from signal_server.acoustic.large import EncoderJoin, JoinDesign
from signal_server.acoustic.model import Model
from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.acoustic.whisper_encoder import BANDS, FFT_SAMPLES
from signal_server.features.arrays import SAMPLE_RATE_HZ
from signal_server.training.encoder_head.batches import EncodedBatches
from signal_server.training.spotter.trainer import Lesson, TrainingOptions, train_network


class _Head(nn.Module):
    """It shares its weights with the network and the join."""

    def __init__(self, network: SpottingNetwork, join: EncoderJoin) -> None:
        super().__init__()
        self.join = join
        self.layers = network.layers[join.design.tdnn_layer :]
        self.output = network.output
        self.scores = network.scores
        self._width = network.width

    def hidden(self, features: torch.Tensor) -> torch.Tensor:
        joined = features[..., : self._width] + self.join(features[..., self._width :])
        return functional.layer_norm(self.layers(joined), (self._width,))


def new_join(design: JoinDesign, width: int) -> EncoderJoin:
    join = EncoderJoin(design, width)
    filters = librosa.filters.mel(sr=SAMPLE_RATE_HZ, n_fft=FFT_SAMPLES, n_mels=BANDS)
    join.mel_filters.copy_(torch.from_numpy(filters.T))
    return join


def train_head(
    model: Model, join: EncoderJoin, shards: Sequence[Path], options: TrainingOptions, checkpoint: Path
) -> Model:
    """A copy of the model with this join. A model that has one already is adapted, and keeps its scaling."""
    network = deepcopy(model.network)
    join = deepcopy(join)
    batches = EncodedBatches(shards, width=network.width, rows=options.batch_rows, seed=options.seed)
    if not model.join:
        join.means.copy_(batches.means[network.width :])
        join.deviations.copy_(batches.deviations[network.width :])
        join.gain.copy_(batches.deviations[: network.width].mean())
    train_network([Lesson(_Head(network, join), batches, model.bigram)], options, checkpoint)
    return replace(model, network=network, join=join)
