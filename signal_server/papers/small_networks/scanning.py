"""Shifts a small network over a stretch, frame by frame."""

import numpy as np
import torch

from signal_server.acoustic.model import Model
from signal_server.features.arrays import Floats
from signal_server.measuring.cepstra import lpc_cepstra
from signal_server.papers.small_networks.networks import Design, SmallNetwork
from signal_server.papers.small_networks.tokens import centred_on, cepstrum_tokens, mel_tokens
from sonayomi_wire.metrics import stage


def network_input(design: Design, model: Model, samples: Floats) -> Floats:
    return lpc_cepstra(samples) if design.reads_cepstra else model.features(samples)


def tokens_of(design: Design, features: Floats, positions: Floats) -> torch.Tensor:
    return (cepstrum_tokens if design.reads_cepstra else mel_tokens)(features, positions)


def scan(network: SmallNetwork, features: Floats) -> Floats:
    """Frames by sub-phonemes by phonemes."""
    with stage("network"):
        positions = centred_on(np.arange(len(features)), network.design.frames)
        return network.activations(tokens_of(network.design, features, positions))
