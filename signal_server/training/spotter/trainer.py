"""Trains spotting networks: one, or several that share their hidden layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol, cast

import torch
from torch.nn.functional import cross_entropy, nll_loss

from signal_server.acoustic.tdnn import SpottingNetwork
from signal_server.features.arrays import Floats, Integers
from signal_server.training.checkpoint import Checkpoint
from signal_server.training.spotter.augmentation import BABBLE_SHARE
from signal_server.training.spotter.muon import Muon, has_bfloat16
from signal_server.training.spotter.sequence_loss import sequence_loss
from sonayomi_wire.progress import Meter

NO_STATE = -100  # torch's mark of a frame to pass over
_FRAME_LOSS_WEIGHT = 0.3
_ECHO_LOSS_WEIGHT = 0.05
_SCORE_DECAY = 2e-5  # path scores have no normaliser, so nothing else keeps them small
_WARMING_STEPS = 50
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
    babble_share: float = BABBLE_SHARE


class Echo(NamedTuple):
    """Another network that learns from the same frames. `states` gives its state for each of ours, or `NO_STATE`."""

    network: SpottingNetwork
    states: Integers


class Learner(Protocol):
    """A spotting network, or the part of one that is trained. It is a torch module."""

    def hidden(self, features: torch.Tensor) -> torch.Tensor: ...

    def scores(self, hidden: torch.Tensor, frames: int) -> tuple[torch.Tensor, torch.Tensor]: ...


class BatchSource(Protocol):
    rows: int
    fingerprint: str

    def at(self, step: int) -> tuple[torch.Tensor, Integers | Floats]:
        """The inputs, and for each frame its state or a teacher's occupancy of every state."""


class Lesson(NamedTuple):
    network: Learner
    batches: BatchSource
    bigram: Floats
    echo: Echo | None = None


def learning_rate(step: int, options: TrainingOptions) -> float:
    """It holds, and then falls to nothing over the last 70% of the run."""
    return options.learning_rate * min(1.0, (1 - step / options.steps) / 0.7)


def _optimisers(networks: torch.nn.Module) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, where it learns more in each step than AdamW, which takes the rest."""
    matrices = {name: p for name, p in networks.named_parameters() if p.ndim == 2 and "output" not in name}
    others = [parameter for name, parameter in networks.named_parameters() if name not in matrices]
    return [Muon(matrices.values(), weight_decay=0.1), torch.optim.AdamW(others, weight_decay=0.01)]


def _losses(lesson: Lesson, step: int) -> tuple[torch.Tensor, float]:
    """The loss to learn from, and its frame-by-frame part, which is the one that a person can follow."""
    features, states = lesson.batches.at(step)
    frames = states.shape[1]
    with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16()):
        hidden = lesson.network.hidden(features)
        scores, log_probabilities = lesson.network.scores(hidden, frames)
        echoed = lesson.echo.network.scores(hidden, frames)[1] if lesson.echo else None
    frame_loss = cross_entropy(log_probabilities.flatten(0, 1), torch.from_numpy(states).flatten(0, 1))
    loss = sequence_loss(scores, states, lesson.bigram) + _FRAME_LOSS_WEIGHT * frame_loss
    loss += _SCORE_DECAY * scores.square().sum(dim=-1).mean()
    if lesson.echo and echoed is not None:
        echoed_states = torch.from_numpy(lesson.echo.states[states.astype(int)]).flatten()
        loss += _ECHO_LOSS_WEIGHT * nll_loss(echoed.flatten(0, 1), echoed_states, ignore_index=NO_STATE)
    return loss, frame_loss.item()


def train_network(
    lessons: Sequence[Lesson], options: TrainingOptions, checkpoint_path: Path, *, steps: range | None = None
) -> None:
    """Take these `steps` of the run, or all, going on from the checkpoint if the same run left one."""
    steps = range(options.steps) if steps is None else steps
    networks = torch.nn.ModuleList(cast(torch.nn.Module, lesson.network) for lesson in lessons)
    optimisers = _optimisers(networks)
    fingerprints = " ".join(lesson.batches.fingerprint for lesson in lessons)
    checkpoint = Checkpoint(checkpoint_path, networks, optimisers, recipe=f"{fingerprints} {options}")
    first_step = max(steps.start, checkpoint.restore())
    all_rows = sum(lesson.batches.rows for lesson in lessons)

    networks.train()
    meter = Meter(checkpoint_path.stem, steps.stop, unit="step", done=first_step)
    for step in range(first_step, steps.stop):
        torch.manual_seed(options.seed * 1_000_003 + step)
        networks.zero_grad()
        frame_losses = []
        for lesson in lessons:
            loss, frame_loss = _losses(lesson, step)
            torch.autograd.backward(loss * (lesson.batches.rows / all_rows))
            frame_losses.append(f"{frame_loss:.2f}")
        torch.nn.utils.clip_grad_norm_(networks.parameters(), 1.0)
        warming = options.learning_rate * (step - steps.start + 1) / _WARMING_STEPS
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = min(warming, learning_rate(step, options))
            optimiser.step()
        meter.note(f"frame_loss={' '.join(frame_losses)}")
        meter.advance()
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == steps.stop:
            checkpoint.save(step + 1)
    meter.close()
    networks.eval()
