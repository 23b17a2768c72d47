"""Trains one trunk on several languages at once. Each language has an output layer of its own."""

import sys
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from tqdm import tqdm

from signal_server.acoustic.model import Model
from signal_server.acoustic.states import front_state, rear_state, state_count
from signal_server.training.examples import Example
from signal_server.training.spotter.background import Background, Sounds
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.recipe import Origin, bigram_of, inherit
from signal_server.training.spotter.relabelling import aligned
from signal_server.training.spotter.trainer import NO_STATE, Echo, Lesson, TrainingOptions, learning_rate, train_network
from sonayomi_wire.progress import with_progress

Labelling: TypeAlias = Literal["given", "once", "repeatedly"]

_RELABELLING_SHARES = (0.08, 0.35)  # of the steps
_ECHO_ROWS = 6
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
    own_steps: int = 0  # after the shared ones
    plain_share: float = 0.0  # of the recordings in its own steps, which get no room and no background


def _labelled(corpus: Corpus, model: Model) -> list[Example]:
    examples = [example for example in corpus.examples if example.unit_names <= set(model.units)]
    if corpus.labelling != "given":
        alignments = [
            aligned(example, model) for example in with_progress(examples, f"labelling {corpus.name}", unit="file")
        ]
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


class Trunk:
    """It starts as the trunk of the last branch's origin.

    That branch is the shared language, whose output also learns from the others' frames.
    """

    def __init__(self, branches: Sequence[Branch], options: TrainingOptions, sounds: Sounds, checkpoints: Path) -> None:
        self._branches = branches
        self._options = options
        self._checkpoints = checkpoints
        self.models = [inherit(branch.origin, branch.language, branch.units) for branch in branches]
        self._labelled = [
            [_labelled(corpus, model) for corpus in branch.corpora]
            for branch, model in zip(branches, self.models, strict=True)
        ]
        everything = [example for number in range(len(branches)) for example in self.examples(number)]
        self._background = Background(everything, sounds, seed=options.seed)
        for model in self.models:
            model.network.share_trunk(self.models[-1].network)

    def examples(self, number: int) -> list[Example]:
        """One branch's, with their present labels."""
        return [example for corpus in self._labelled[number] for example in corpus]

    def train_together(self, last_step: int) -> None:
        edges = [min(last_step, round(share * self._options.steps)) for share in (0, *_RELABELLING_SHARES, 1)]
        for stage, (first_step, end_step) in enumerate(pairwise(edges), start=1):
            lessons = self._lessons(self.models, [branch.rows for branch in self._branches], self._options.seed)
            checkpoint = self._checkpoints / f"stage-{stage}.safetensors"
            train_network(lessons, self._options, checkpoint, steps=range(first_step, end_step))
            self.relabel()

    def relabel(self) -> None:
        for branch, model, labelled in zip(self._branches, self.models, self._labelled, strict=True):
            present = replace(model)  # a model keeps the weights that it first scored with
            for index, corpus in enumerate(branch.corpora):
                if corpus.labelling == "repeatedly":
                    labelled[index] = _labelled(corpus, present)

    def finished(self, number: int, shared_steps: int) -> Model:
        """One language's model, after a copy of the trunk has taken that language's own steps.

        The layers are too few to serve every language best at once. The copy goes on at the learning rate that the
        shared steps reached.
        """
        branch = self._branches[number]
        models = deepcopy([replace(model) for model in self.models])
        if branch.own_steps:
            # The shared language still learns from the others, whose labels are better than its own.
            rows = [_ECHO_ROWS if number + 1 == len(models) and other.as_shared else 0 for other in self._branches]
            rows[number] = max(branch.rows, sum(each.rows for each in self._branches) - sum(rows))
            rate = learning_rate(shared_steps, self._options)
            options = replace(self._options, steps=branch.own_steps, learning_rate=rate)
            lessons = self._lessons(models, rows, options.seed + 1, branch.plain_share)
            train_network(lessons, options, self._checkpoints / f"{branch.language}.safetensors")
        return replace(models[number], bigram=bigram_of(self.examples(number), branch.units))

    def _lessons(
        self, models: Sequence[Model], rows: Sequence[int], seed: int, plain_share: float = 0.0
    ) -> list[Lesson]:
        lessons = []
        for number, branch in enumerate(self._branches):
            if rows[number]:
                examples = self.examples(number)
                batches = Batches(
                    examples,
                    branch.units,
                    rows=rows[number],
                    seed=seed * len(models) + number,
                    clipped_share=self._options.clipped_share,
                    babble_share=self._options.babble_share,
                    background=self._background,
                    plain_share=plain_share,
                )
                echo = _echo(branch, models[-1]) if rows[-1] else None
                lessons.append(Lesson(models[number].network, batches, bigram_of(examples, branch.units), echo))
        return lessons
