"""From labelled recordings to a spotting model: a short first pass, relabelling, then the main pass."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import torch
from tqdm import tqdm

from signal_server.arrays import Floats
from signal_server.model import Model
from signal_server.network import SpottingNetwork
from signal_server.phone_loop import estimate_bigram, state_count
from signal_server.training.batches import Batches
from signal_server.training.examples import Example, unit_inventory
from signal_server.training.mel_filters import mel_filters
from signal_server.training.relabelling import has_plausible_times, relabel
from signal_server.training.trainer import TrainingOptions, train_network

_FIRST_PASS_SHARE = 0.08


def _bigram(examples: Sequence[Example], units: list[str]) -> Floats:
    sequences = ([units.index(label.unit) for label in example.labels] for example in examples)
    return estimate_bigram(sequences, units=len(units))


def train_spotting_model(
    examples: Sequence[Example], options: TrainingOptions, *, language: str, checkpoints: Path
) -> tuple[Model, list[Example]]:
    """Return the model, and the examples with the labels that it was trained on."""
    units = unit_inventory(examples)
    torch.manual_seed(options.seed)
    network = SpottingNetwork(states=state_count(len(units)), width=options.width, dilations=options.dilations)

    def run_pass(name: str, data: Sequence[Example], steps: int) -> Model:
        bigram = _bigram(data, units)
        batches = Batches(data, units, rows=options.batch_rows, seed=options.seed)
        train_network(network, batches, bigram, replace(options, steps=steps), checkpoints / f"{name}.safetensors")
        return Model(language, units, network, mel_filters(), bigram)

    first_steps = max(1, round(options.steps * _FIRST_PASS_SHARE))
    aligner = run_pass("first-pass", list(filter(has_plausible_times, examples)) or examples, first_steps)
    relabelled = [relabel(example, aligner) for example in tqdm(examples, "relabelling", unit="file")]
    return run_pass("main-pass", relabelled, max(1, options.steps - first_steps)), relabelled
