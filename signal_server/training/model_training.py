"""Trains the networks of one language's model: all of them, or a paper's beside those that it has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from signal_server.acoustic.model import Model
from signal_server.papers.small_networks.networks import SCANNER
from signal_server.training.examples import Example
from signal_server.training.phonology import Phonology
from signal_server.training.small_networks.fitting import Teaching
from signal_server.training.small_networks.paper_networks import (
    CONSONANTS,
    PaperRecipe,
    train_consonant_network,
    train_scanner,
)
from signal_server.training.small_networks.trainer import SmallNetworkPlan, train_small_networks
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.recipe import Origin, train_spotting_model
from signal_server.training.spotter.relabelling import relabelled_sample
from signal_server.training.spotter.trainer import TrainingOptions

_FULL_STEPS = 9000
_ADAPTING_STEPS = range(100, 3000)
_ADAPTING_STEPS_A_MINUTE = 20
_ADAPTING_LEARNING_RATE = 3e-4
_PAPER_SECONDS = 90 * 60
_VOWEL_SPOTTER = "vowels"
_SELECTIVE_NETWORKS = ("voiced-consonants", "unvoiced-consonants")


def _small_network_plans(language: Phonology) -> dict[str, SmallNetworkPlan]:
    return {
        name: SmallNetworkPlan(
            groups,
            spots_frames=name == _VOWEL_SPOTTER,
            outputs=language.small_network_outputs,
            teaches_none=name not in _SELECTIVE_NETWORKS,
        )
        for name, groups in language.small_network_groups.items()
    }


def adapting_options(examples: Sequence[Example]) -> TrainingOptions:
    minutes = sum(example.seconds for example in examples) / 60
    steps = int(np.clip(minutes * _ADAPTING_STEPS_A_MINUTE, _ADAPTING_STEPS.start, _ADAPTING_STEPS.stop))
    return TrainingOptions(steps=steps, learning_rate=_ADAPTING_LEARNING_RATE)


def train_networks(
    examples: Sequence[Example],
    language: Phonology,
    output_dir: Path,
    *,
    choices: Mapping[str, Any],
    origin: Origin | None,
    teaching: Teaching,
) -> Model:
    """Starting from a model of the same language is adapting it: gently, briefly, and keeping its small networks.

    `choices` are the `TrainingOptions` that the user gave. Any but the usual `teaching` trains the small networks anew.
    """
    adapted = origin.model if origin and (language.is_open or origin.model.language == language.code) else None
    options = adapting_options(examples) if adapted else TrainingOptions(steps=_FULL_STEPS)
    options = replace(options, **choices)
    checkpoints = output_dir / "checkpoints"
    checkpoints.mkdir(parents=True, exist_ok=True)
    model, relabelled = train_spotting_model(
        examples, options, language=language.code, checkpoints=checkpoints, origin=origin, is_open=language.is_open
    )
    if adapted and teaching == Teaching(teaching.steps):
        small_networks = adapted.small_networks
    else:
        batches = Batches(relabelled, model.units, rows=options.batch_rows, seed=options.seed)
        plans = _small_network_plans(language)
        trained = train_small_networks(
            plans,
            batches,
            model.units,
            teaching=replace(teaching, steps=options.steps),
            seed=options.seed,
            checkpoints=checkpoints,
        )
        small_networks = dict(trained)
    return replace(model, small_networks=small_networks)


def with_paper_networks(model: Model, examples: Sequence[Example], language: Phonology, recipe: PaperRecipe) -> Model:
    """The spotting network stays: it labels the recordings, and the rules still read along its paths."""
    sample = relabelled_sample(model, examples, seed=recipe.seed, seconds=_PAPER_SECONDS)
    networks = model.small_networks | {SCANNER: train_scanner(sample, model, recipe)}
    if recipe.trains_consonants(language):
        groups = language.small_network_groups[CONSONANTS]
        outputs = language.small_network_outputs
        networks[CONSONANTS] = train_consonant_network(sample, model, recipe, groups, outputs)
    # The rescorer's weights were chosen for the scores of the network that these two decoders read before.
    tables = {name: table for name, table in model.tables.items() if name not in ("weights-lr", "weights-dtw")}
    return replace(model, small_networks=networks, tables=tables)
