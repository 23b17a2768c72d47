"""Trains all of a model folder's networks."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rule_server.language import Language
from signal_server.arrays import SAMPLE_RATE_HZ
from signal_server.model import SHIPPED_MODELS, load_model, save_model
from signal_server.training.batches import Batches
from signal_server.training.examples import Example, sampling_weights
from signal_server.training.recipe import train_spotting_model
from signal_server.training.relabelling import relabel
from signal_server.training.small_trainer import SmallNetworkPlan, train_small_networks
from signal_server.training.trainer import TrainingOptions

_SAMPLE_SECONDS = 20 * 60
_VOWEL_SPOTTER = "vowels"
_SELECTIVE_NETWORKS = ("voiced-consonants", "unvoiced-consonants")


def small_network_plans(language: Language) -> dict[str, SmallNetworkPlan]:
    return {
        name: SmallNetworkPlan(
            groups,
            spots_frames=name == _VOWEL_SPOTTER,
            outputs=language.small_networks["outputs"],
            teaches_none=name not in _SELECTIVE_NETWORKS,
        )
        for name, groups in language.small_networks.get("groups", {}).items()
    }


def train_networks(examples: Sequence[Example], language: Language, options: TrainingOptions, output_dir: Path) -> None:
    checkpoints = output_dir / "checkpoints"
    checkpoints.mkdir(parents=True, exist_ok=True)
    model, relabelled = train_spotting_model(examples, options, language=language.code, checkpoints=checkpoints)
    batches = Batches(relabelled, model.units, rows=options.batch_rows, seed=options.seed)
    small_networks = train_small_networks(
        small_network_plans(language),
        batches,
        model.units,
        steps=options.steps,
        seed=options.seed,
        checkpoints=checkpoints,
    )
    save_model(replace(model, small_networks=small_networks), output_dir)


def relabel_with(folder: Path | None, language: Language, examples: Sequence[Example], *, seed: int) -> list[Example]:
    """Draw a speaker-balanced sample, with its labels where a model (by default the shipped one) hears them."""
    model = load_model(folder or SHIPPED_MODELS / language.code)
    order = np.random.default_rng(seed).choice(
        len(examples), len(examples), replace=False, p=sampling_weights(examples)
    )
    seconds = np.cumsum([len(examples[index].pcm) for index in order]) / SAMPLE_RATE_HZ
    return [relabel(examples[index], model) for index in order[: 1 + np.searchsorted(seconds, _SAMPLE_SECONDS)]]
