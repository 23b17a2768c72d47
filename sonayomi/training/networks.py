"""Trains all of a model folder's networks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rule_server.languages.language import DEFAULT_LANGUAGE, PAUSE, Language, load_language
from signal_server.frames.arrays import SAMPLE_RATE_HZ
from signal_server.networks.model import SHIPPED_MODELS, Model, load_model
from signal_server.training.examples import Example, sampling_weights
from signal_server.training.small.fitting import Teaching
from signal_server.training.small.trainer import SmallNetworkPlan, train_small_networks
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.recipe import Origin, train_spotting_model
from signal_server.training.spotter.relabelling import relabel
from signal_server.training.spotter.trainer import TrainingOptions

_FULL_STEPS = 9000
_ADAPTING_STEPS = range(100, 3000)
_ADAPTING_STEPS_A_MINUTE = 20
_ADAPTING_LEARNING_RATE = 3e-4
_SAMPLE_SECONDS = 20 * 60
_VOWEL_SPOTTER = "vowels"
_SELECTIVE_NETWORKS = ("voiced-consonants", "unvoiced-consonants")


def find_origin(
    folder: Path | None, examples: Sequence[Example], language: Language, rules: Sequence[Path]
) -> Origin | None:
    """Transcripts without times need some model to align them first. Unless one is named, it is a shipped one."""
    if folder is None and all(example.labels for example in examples):
        return None
    shipped = SHIPPED_MODELS / language.code
    model = load_model(folder or (shipped if shipped.is_dir() else SHIPPED_MODELS / DEFAULT_LANGUAGE))
    source = load_language(model.language, rules)
    stand_ins = {}
    for name in language.class_of.keys() - {PAUSE}:
        alike = [name] * (source.code == language.code) + language.nearest(name, source)
        nearest = next(unit for unit in alike if unit in model.units)
        listed = language.stand_ins.get(source.code, {}).get(name, "").split()
        stand_ins[name] = (listed[0], listed[-1]) if listed and set(listed) <= set(model.units) else (nearest, nearest)
    return Origin(model, stand_ins)


def _small_network_plans(language: Language) -> dict[str, SmallNetworkPlan]:
    return {
        name: SmallNetworkPlan(
            groups,
            spots_frames=name == _VOWEL_SPOTTER,
            outputs=language.small_networks.get("outputs", {}),
            teaches_none=name not in _SELECTIVE_NETWORKS,
        )
        for name, groups in language.small_networks.get("groups", {}).items()
    }


def train_networks(
    examples: Sequence[Example],
    language: Language,
    output_dir: Path,
    *,
    choices: Mapping[str, Any],
    origin: Origin | None,
    teaching: Teaching,
) -> Model:
    """Starting from a model of the same language is adapting it: gently, briefly, and keeping its small networks.

    `choices` are the `TrainingOptions` that the user gave. Any but the usual `teaching` trains the small networks anew.
    """
    adapted = origin.model if origin and origin.model.language == language.code else None
    options = TrainingOptions(steps=_FULL_STEPS)
    if adapted:
        minutes = sum(len(example.pcm) for example in examples) / SAMPLE_RATE_HZ / 60
        enough = int(np.clip(minutes * _ADAPTING_STEPS_A_MINUTE, _ADAPTING_STEPS.start, _ADAPTING_STEPS.stop))
        options = replace(options, steps=enough, learning_rate=_ADAPTING_LEARNING_RATE)
    options = replace(options, **choices)
    checkpoints = output_dir / "checkpoints"
    checkpoints.mkdir(parents=True, exist_ok=True)
    model, relabelled = train_spotting_model(
        examples, options, language=language.code, checkpoints=checkpoints, origin=origin
    )
    if adapted and teaching == Teaching(teaching.steps):
        small_networks = adapted.small_networks
    else:
        batches = Batches(relabelled, model.units, rows=options.batch_rows, seed=options.seed)
        plans = _small_network_plans(language)
        small_networks = train_small_networks(
            plans,
            batches,
            model.units,
            teaching=replace(teaching, steps=options.steps),
            seed=options.seed,
            checkpoints=checkpoints,
        )
    return replace(model, small_networks=small_networks)


def relabelled_sample(
    model: Model, examples: Sequence[Example], *, seed: int, seconds: float = _SAMPLE_SECONDS
) -> list[Example]:
    """Draw a speaker-balanced sample, with its labels where the model hears them."""
    order = np.random.default_rng(seed).choice(
        len(examples), len(examples), replace=False, p=sampling_weights(examples)
    )
    totals = np.cumsum([len(examples[index].pcm) for index in order]) / SAMPLE_RATE_HZ
    sample = (relabel(examples[index], model) for index in order[: 1 + np.searchsorted(totals, seconds)])
    return [example for example in sample if example.labels]
