"""Trains the small consonant and vowel networks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from tqdm import tqdm

from signal_server.arrays import Floats, Integers
from signal_server.phone_loop import units_of
from signal_server.small_networks import (
    FRAMES_BEFORE_CONSONANT_END,
    FRAMES_BEFORE_VOWEL_CENTRE,
    SmallNetwork,
    tokens_at,
)
from signal_server.training.batches import Batches

_BATCH_TOKENS = 256
_SHIFT_FRAMES = 2  # tokens are cut a little early or late, as the rules' boundaries will be
_NONE_SHARE = 0.25
_VOWEL_TOKEN_SHARE = 0.08
_STEPS_PER_SOURCE_BATCH = 25


@dataclass(frozen=True)
class SmallNetworkPlan:
    groups: Sequence[Sequence[str]]
    spots_frames: bool  # a vowel spotter is centred on any frame; a consonant network is placed by a segment's end
    outputs: Mapping[str, Sequence[str]]  # for each unit, the outputs that its front and rear halves stand for
    teaches_none: bool  # whether other sounds are shown as "none of these"


def _tokens(
    features: Floats, states: Integers, plan: SmallNetworkPlan, units: Sequence[str], random: np.random.Generator
) -> tuple[torch.Tensor, Integers]:
    phonemes = [phoneme for group in plan.groups for phoneme in group]
    none = len(phonemes)

    def output(unit: str, half: int) -> int:
        name = plan.outputs.get(unit, (unit, unit))[half if plan.spots_frames else 0]
        return phonemes.index(name) if name in phonemes else none

    targets = np.array([none] + [output(unit, half) for unit in units[1:] for half in (0, 1)])[states]
    if plan.spots_frames:
        frames = np.flatnonzero(random.random(len(states)) < np.where(states, 1, 0.2) * _VOWEL_TOKEN_SHARE)
        return tokens_at(features, frames - FRAMES_BEFORE_VOWEL_CENTRE), targets[frames]
    frames = np.flatnonzero((np.diff(units_of(states)) != 0) & (targets[:-1] != none))
    if plan.teaches_none:
        others = np.flatnonzero(np.convolve(targets != none, np.ones(7), mode="same") == 0)
        frames = np.concatenate([frames, random.permutation(others)[: int(len(frames) * _NONE_SHARE)]])
    shifts = np.round(random.triangular(-_SHIFT_FRAMES - 0.5, 0, _SHIFT_FRAMES + 0.5, len(frames))).astype(int)
    return tokens_at(features, frames + 1 + shifts - FRAMES_BEFORE_CONSONANT_END), targets[frames]


def train_small_networks(
    plans: Mapping[str, SmallNetworkPlan], batches: Batches, units: Sequence[str], *, steps: int, seed: int
) -> dict[str, SmallNetwork]:
    random = np.random.default_rng(seed)
    pools: dict[str, list[tuple[torch.Tensor, Integers]]] = {name: [] for name in plans}
    for index in tqdm(range(1 + steps // _STEPS_PER_SOURCE_BATCH), "cutting tokens", unit="batch"):
        features, states = batches.at(index)
        for name, plan in plans.items():
            pools[name].append(_tokens(features.flatten(0, 1).numpy(), states.ravel(), plan, units, random))

    networks = {}
    for name, plan in plans.items():
        torch.manual_seed(seed)
        tokens = torch.cat([tokens for tokens, _ in pools[name]])
        targets = torch.from_numpy(np.concatenate([targets for _, targets in pools.pop(name)]))
        if not len(targets):
            continue
        network = networks[name] = SmallNetwork(plan.groups)
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.01)
        for step in tqdm(range(steps), name, unit="step"):
            optimiser.param_groups[0]["lr"] = 1e-2 * min((step + 1) / 100, 1 - step / steps)
            chosen = torch.randint(len(targets), (_BATCH_TOKENS,))
            optimiser.zero_grad()
            torch.autograd.backward(torch.nn.functional.cross_entropy(network(tokens[chosen]), targets[chosen]))
            optimiser.step()
    return networks
