"""Trains the spotting network."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from signal_server.frames.arrays import Floats
from signal_server.networks.spotting_network import SpottingNetwork
from signal_server.search.phone_loop import transition_scores
from signal_server.training.checkpoint import Checkpoint
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.sequence_loss import sequence_loss

_FRAME_LOSS_WEIGHT = 0.25
_SCORE_DECAY = 2e-5  # path scores have no normaliser, so nothing else keeps them small
_CHECKPOINT_STEPS = 100


@dataclass(frozen=True)
class TrainingOptions:
    steps: int
    seed: int = 0
    batch_rows: int = 32  # of 3 seconds each
    learning_rate: float = 3e-3
    clipped_share: float = 0.2
    width: int = 256
    dilations: tuple[int, ...] = (1, 1, 1, 2, 2, 3, 1, 2, 3, 4, 2, 1)


def _learning_rate(step: int, options: TrainingOptions) -> float:
    """Warm up, hold, then fall to nothing over the last 70% of the run."""
    return options.learning_rate * min((step + 1) / 50, 1.0, (1 - step / options.steps) / 0.7)


def _optimisers(network: SpottingNetwork) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, where it learns more in each step than AdamW, which takes the rest."""
    matrices = {name: p for name, p in network.named_parameters() if p.ndim == 2 and not name.startswith("output")}
    others = [parameter for name, parameter in network.named_parameters() if name not in matrices]
    return [
        torch.optim.Muon(list(matrices.values()), weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, weight_decay=0.01),
    ]


def train_network(
    network: SpottingNetwork, batches: Batches, bigram: Floats, options: TrainingOptions, checkpoint_path: Path
) -> None:
    """Take `options.steps` steps, going on from the checkpoint if the same run left one."""
    optimisers = _optimisers(network)
    checkpoint = Checkpoint(checkpoint_path, network, optimisers, recipe=f"{batches.fingerprint} {options}")
    first_step = checkpoint.restore()
    transitions = np.exp(transition_scores(bigram))
    has_bfloat16 = torch.cpu._is_avx512_bf16_supported()

    network.train()
    steps = tqdm(range(first_step, options.steps), checkpoint_path.stem, options.steps, initial=first_step, unit="step")
    for step in steps:
        torch.manual_seed(options.seed * 1_000_003 + step)
        features, states = batches.at(step)
        with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16):
            scores, log_probabilities = network(features)
        frame_loss = torch.nn.functional.nll_loss(log_probabilities.flatten(0, 1), torch.from_numpy(states).flatten())
        loss = sequence_loss(scores, states, transitions) + _FRAME_LOSS_WEIGHT * frame_loss
        network.zero_grad()
        torch.autograd.backward(loss + _SCORE_DECAY * scores.square().sum(dim=-1).mean())
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = _learning_rate(step, options)
            optimiser.step()
        steps.set_postfix(frame_loss=f"{frame_loss.item():.3f}", refresh=False)
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == options.steps:
            checkpoint.save(step + 1)
    network.eval()
