"""Trains the small consonant and vowel networks."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from signal_server.acoustic.states import units_of
from signal_server.features.arrays import Floats, Integers
from signal_server.papers.small_networks.networks import Design, SmallNetwork
from signal_server.papers.small_networks.tokens import TOKEN_FRAMES, centred_on, mel_tokens, placed_by_end
from signal_server.training.checkpoint import Checkpoint
from signal_server.training.small_networks.fitting import Teaching, Tokens, fit
from signal_server.training.spotter.batches import Batches
from sonayomi_wire.progress import with_progress

_SHIFT_FRAMES = 2  # tokens are cut a little early or late, as the rules' boundaries will be
_NONE_SHARE = 0.25
_VOWEL_TOKEN_SHARE = 0.08
_STEPS_PER_SOURCE_BATCH = 25
_HARSH_EVERY = 4  # networks this small cannot afford to learn every room and noise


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

    output_of_state = [none] + [output(unit, half) for unit in units[1:] for half in (0, 1)]
    targets = np.array(output_of_state)[states]
    if plan.spots_frames:
        chances = np.where(states, 1, 0.2) * _VOWEL_TOKEN_SHARE
        frames = np.flatnonzero(random.random(len(states)) < chances)
        return mel_tokens(features, centred_on(frames, TOKEN_FRAMES)), targets[frames]
    ends_a_unit = np.diff(units_of(states)) != 0
    frames = np.flatnonzero(ends_a_unit & (targets[:-1] != none))
    if plan.teaches_none:
        others = np.flatnonzero(np.convolve(targets != none, np.ones(7), mode="same") == 0)
        frames = np.concatenate([frames, random.permutation(others)[: int(len(frames) * _NONE_SHARE)]])
    shifts = np.round(random.triangular(-_SHIFT_FRAMES - 0.5, 0, _SHIFT_FRAMES + 0.5, len(frames))).astype(int)
    return mel_tokens(features, placed_by_end(frames + 1 + shifts, TOKEN_FRAMES)), targets[frames]


def train_small_networks(
    plans: Mapping[str, SmallNetworkPlan],
    batches: Batches,
    units: Sequence[str],
    *,
    teaching: Teaching,
    seed: int,
    checkpoints: Path,
) -> dict[str, SmallNetwork]:
    """Each network takes a minute or two, so it is checkpointed only when it is done."""
    random = np.random.default_rng(seed)
    pools: dict[str, list[tuple[torch.Tensor, Integers]]] = defaultdict(list)
    networks = {}
    steps = teaching.steps
    for name, plan in plans.items():
        torch.manual_seed(seed)
        networks[name] = SmallNetwork(Design(plan.groups, has_sigmoid_outputs=teaching.error != "cross-entropy"))
        recipe = f"{batches.fingerprint} {teaching} {seed}"
        checkpoint = Checkpoint(checkpoints / f"{name}.safetensors", networks[name], [], recipe=recipe)
        if checkpoint.restore():
            continue
        for index in (
            () if pools else with_progress(range(1 + steps // _STEPS_PER_SOURCE_BATCH), "cutting tokens", unit="round")
        ):
            features, states = batches.at(index, harsh=index % _HARSH_EVERY == 0)
            for each_name, each_plan in plans.items():
                pools[each_name].append(
                    _tokens(features.flatten(0, 1).numpy(), states.ravel(), each_plan, units, random)
                )
        if not any(len(targets) for _, targets in pools[name]):
            tqdm.write(f"the data has no phoneme for the {name} network, so the model goes without it", file=sys.stderr)
            del networks[name]
            continue
        classes = torch.from_numpy(np.concatenate([targets for _, targets in pools[name]]))
        pool = Tokens(torch.cat([tokens for tokens, _ in pools[name]]), classes, torch.zeros_like(classes))
        fit(networks[name], pool, teaching, name=name)
        checkpoint.save(steps)
    return networks
