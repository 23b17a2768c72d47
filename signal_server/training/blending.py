"""A model part of the way back to the one that its training started from.

It keeps most of the gain, and is less sure of sounds that training lacked. After Wortsman et al., "Robust fine-tuning
of zero-shot models".
"""

from copy import deepcopy
from dataclasses import replace

import torch

from signal_server.acoustic.model import Model


def blended(trained: Model, origin: Model, *, kept_share: float) -> Model:
    network = deepcopy(trained.network)
    join = deepcopy(trained.join)
    with torch.no_grad():
        for weights, first_weights in zip(network.parameters(), origin.network.parameters(), strict=True):
            weights.lerp_(first_weights, kept_share)
        if join:
            projection = join.projection.weight
            first_projection = origin.join.projection.weight if origin.join else torch.zeros_like(projection)
            projection.lerp_(first_projection, kept_share)
    return replace(trained, network=network, join=join)
