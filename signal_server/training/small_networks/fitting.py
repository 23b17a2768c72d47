"""Fits a small network to tokens: with hard or fuzzy targets (Komori 10.2), and one of three errors."""

from dataclasses import dataclass
from typing import NamedTuple

import torch

from signal_server.papers.small_networks.networks import SmallNetwork
from sonayomi_wire.progress import with_progress

_BATCH_TOKENS = 256
_PRESELECTED = 200  # of each class
_RUNNER_UP_TARGET = 0.2
_BLOCK_TOKENS = 8192


@dataclass(frozen=True)
class Teaching:
    steps: int
    targets: str = "hard"  # or "fuzzy"
    error: str = "cross-entropy"  # or "squared", or "mcclelland"


class Tokens(NamedTuple):
    tokens: torch.Tensor
    classes: torch.Tensor
    parts: torch.Tensor  # which sub-phoneme each is


def nearest_squared_distances(pool: Tokens, classes: int, *, preselected: int = _PRESELECTED) -> torch.Tensor:
    """Tokens by classes. Only a random few of each class are tried, which spares the square of their number."""
    flat = pool.tokens.flatten(1)
    nearest = torch.full((len(pool.tokens), classes), torch.inf)
    for number in pool.classes.unique().tolist():  # type: ignore[no-untyped-call]
        members = flat[pool.classes == number]
        members = members[torch.randperm(len(members))[:preselected]]
        nearest[:, number] = torch.cat([torch.cdist(block, members).amin(dim=1) for block in flat.split(_BLOCK_TOKENS)])  # type: ignore[no-untyped-call]
    return nearest.square().scatter(1, pool.classes[:, None], 0.0)


def fuzzy_targets(pool: Tokens, classes: int) -> torch.Tensor:
    """exp(-a d²). The paper's a = 0.005 belongs to its own scale, so here the median runner-up sets it."""
    distances = nearest_squared_distances(pool, classes)
    runner_up = distances.sort(dim=1).values[:, 1].median().clamp(1e-6, 1e6)
    return torch.pow(_RUNNER_UP_TARGET, distances / runner_up)


def error_of(logits: torch.Tensor, targets: torch.Tensor, name: str) -> torch.Tensor:
    if name == "cross-entropy":
        return torch.nn.functional.cross_entropy(logits, targets / targets.sum(dim=1, keepdim=True))
    squared = (logits.sigmoid() - targets).square()
    return (squared if name == "squared" else -torch.log1p(-0.9999 * squared)).sum(dim=1).mean()


def fit(network: SmallNetwork, pool: Tokens, teaching: Teaching, *, name: str) -> None:
    classes = len(network.design.phonemes) + 1
    steps = teaching.steps
    hard = torch.nn.functional.one_hot(pool.classes, classes).float()
    targets = fuzzy_targets(pool, classes) if teaching.targets == "fuzzy" else hard
    if network.design.has_sigmoid_outputs:  # from a half, the first steps would drive every hidden unit to silence
        torch.nn.init.constant_(network.output.bias, float(targets.mean().logit()))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.01)
    # Rare phonemes are lifted part of the way towards the paper's equal counts.
    shares = (torch.bincount(pool.classes).double() ** -0.35)[pool.classes]
    order = torch.multinomial(shares, steps * _BATCH_TOKENS, replacement=True).view(steps, -1)
    for step, chosen in enumerate(with_progress(order, name, unit="step")):
        optimiser.param_groups[0]["lr"] = 1e-2 * min((step + 1) / 100, 1 - step / steps)
        optimiser.zero_grad()
        logits = network(pool.tokens[chosen])[torch.arange(len(chosen)), pool.parts[chosen]]
        torch.autograd.backward(error_of(logits, targets[chosen], teaching.error))
        optimiser.step()
