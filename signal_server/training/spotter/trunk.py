"""Trains one trunk on several languages at once. Each language has an output layer of its own."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from tqdm import tqdm

from signal_server.networks.model import Model
from signal_server.networks.states import front_state, rear_state, state_count
from signal_server.training.examples import Example
from signal_server.training.spotter.background import Background, Sounds
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.recipe import Origin, bigram_of, inherit
from signal_server.training.spotter.relabelling import aligned
from signal_server.training.spotter.trainer import NO_STATE, Echo, Lesson, TrainingOptions, train_network

Labelling: TypeAlias = Literal["given", "once", "repeatedly"]

_RELABELLING_SHARES = (0.08, 0.35)  # of the steps
_MISFIT_MEDIANS, _MISFIT_ALLOWANCE = 3.0, 1.0  # a recording that fits so much worse than most says other words


@dataclass(frozen=True)
class Corpus:
    """Its times are `given` by a person, or found `once` by the starting model, or `repeatedly` as training goes on."""

    name: str
    examples: Sequence[Example]
    labelling: Labelling


@dataclass(frozen=True)
class Branch:
    """One language. `as_shared` gives the shared language's units for the front and the rear of each of ours."""

    language: str
    units: list[str]
    rows: int  # of each batch
    corpora: Sequence[Corpus]
    origin: Origin
    as_shared: Mapping[str, tuple[str, str]]


def _labelled(corpus: Corpus, model: Model) -> list[Example]:
    examples = [example for example in corpus.examples if example.unit_names <= set(model.units)]
    if corpus.labelling != "given":
        alignments = [aligned(example, model) for example in tqdm(examples, f"labelling {corpus.name}", unit="file")]
        found = [each for each in alignments if each]
        worst = _MISFIT_MEDIANS * np.median([each.misfit for each in found] or [0]) + _MISFIT_ALLOWANCE
        examples = [each.example for each in found if each.misfit <= worst]
    if left_out := len(corpus.examples) - len(examples):
        tqdm.write(f"{corpus.name}: {left_out} recordings do not fit their transcripts, and are left out", sys.stderr)
    return examples


def _echo(branch: Branch, shared: Model) -> Echo | None:
    if not branch.as_shared:
        return None
    states = np.full(state_count(len(branch.units)), NO_STATE)
    states[0] = 0
    for unit, name in enumerate(branch.units):
        if name in branch.as_shared:
            front, rear = map(shared.units.index, branch.as_shared[name])
            states[[front_state(unit), rear_state(unit)]] = front_state(front), rear_state(rear)
    return Echo(shared.network, states)


def train_trunk(
    branches: Sequence[Branch], options: TrainingOptions, sounds: Sounds, checkpoints: Path
) -> list[tuple[Model, list[Example]]]:
    """Return each branch's model, and the examples as it was trained on them.

    The trunk starts as that of the last branch's origin. That branch is the shared language, which also learns from
    the others' frames.
    """
    models = [inherit(branch.origin, branch.language, branch.units) for branch in branches]
    labelled = [[_labelled(corpus, model) for corpus in b.corpora] for b, model in zip(branches, models, strict=True)]
    background = Background([x for corpora in labelled for each in corpora for x in each], sounds, seed=options.seed)
    for model in models:
        model.network.share_trunk(models[-1].network)

    edges = [0, *(round(share * options.steps) for share in _RELABELLING_SHARES), options.steps]
    for stage, (first_step, end_step) in enumerate(pairwise(edges)):
        lessons = []
        for number, branch in enumerate(branches):
            model = replace(models[number])  # a model keeps the weights that it first scored with
            for index, corpus in enumerate(branch.corpora):
                if stage and corpus.labelling == "repeatedly":
                    labelled[number][index] = _labelled(corpus, model)
            examples = [example for corpus_examples in labelled[number] for example in corpus_examples]
            models[number] = replace(model, bigram=bigram_of(examples, branch.units))
            batches = Batches(
                examples,
                branch.units,
                rows=branch.rows,
                seed=options.seed * len(branches) + number,
                clipped_share=options.clipped_share,
                background=background,
            )
            lessons.append(Lesson(model.network, batches, models[number].bigram, _echo(branch, models[-1])))
        train_network(
            lessons, options, checkpoints / f"stage-{stage + 1}.safetensors", steps=range(first_step, end_step)
        )
    return [(model, [x for each in corpora for x in each]) for model, corpora in zip(models, labelled, strict=True)]
