"""The paper's fully connected feature network, with which it measured its table 2."""

from collections.abc import Sequence

import numpy as np
import torch

from signal_server.features.arrays import Floats
from signal_server.papers.rescoring.cues import BASIC_CUES


def basic_network(cues: Floats, targets: np.ndarray) -> torch.nn.Module:
    """One hidden layer on the 42 basic cues, with about as many weights as the fuzzy network has before pruning."""
    torch.manual_seed(0)
    size = len(BASIC_CUES)
    frames = torch.from_numpy(cues)
    wanted = torch.from_numpy(targets).float()
    network = torch.nn.Sequential(
        torch.nn.BatchNorm1d(size),
        torch.nn.Linear(size, 28),
        torch.nn.Sigmoid(),
        torch.nn.Linear(28, 1),
        torch.nn.Sigmoid(),
    )
    optimiser = torch.optim.Adam(network.parameters())
    for step in range(2000):
        optimiser.param_groups[0]["lr"] = 0.03 * (1 - step / 2000)
        batch = torch.randint(len(frames), (512,))
        optimiser.zero_grad()
        torch.autograd.backward(
            torch.nn.functional.binary_cross_entropy(network(frames[batch, :size])[:, 0], wanted[batch])
        )
        optimiser.step()
    return network.eval().requires_grad_(False)


def basic_contours(networks: Sequence[torch.nn.Module], cues: Floats) -> Floats:
    """Features by frames, from 0 to 1."""
    frames = torch.from_numpy(cues[:, : len(BASIC_CUES)])
    return np.array([network(frames)[:, 0].numpy() for network in networks])
