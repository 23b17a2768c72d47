"""Runs a costly model over scenes of a corpus once, and keeps what it gave in files of a few minutes each."""

import hashlib
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path
from typing import TypeAlias

import numpy as np
import torch
from safetensors.torch import load_file
from tqdm import tqdm

from signal_server.acoustic.model import Model
from signal_server.acoustic.small import MARGIN_FRAMES
from signal_server.acoustic.tensor_files import write_tensors
from signal_server.features.arrays import Integers
from signal_server.features.filterbank import HOP_SAMPLES
from signal_server.training.examples import Example, frame_states, sampling_weights
from signal_server.training.scenes import Scenes
from signal_server.training.spotter.background import Sounds
from signal_server.training.spotter.relabelling import aligned
from sonayomi_wire.errors import InputError
from sonayomi_wire.progress import with_progress

Tensors: TypeAlias = dict[str, torch.Tensor]

_SHARD_MINUTES = 5  # of the recordings as they are, before their silence is trimmed
_WORST_MISFIT = 2.5  # a recording that fits its transcript worse says other words
_NON_SPEECH_SHARE = 0.08
_JOINED_SHARE = 0.06  # of scenes, which last as long as the stretches of a long recording do
_JOINED_SECONDS = (8, 24)


def _in_drawing_order(examples: Sequence[Example], seed: int) -> Iterator[Example]:
    """Without end. Speakers who have little come early, and no recording is repeated before all have been drawn."""
    random = np.random.default_rng(seed)
    weights = sampling_weights(examples)
    while True:
        for index in random.choice(len(examples), len(examples), replace=False, p=weights):
            yield examples[index]


def _taken(examples: Iterator[Example], *, seconds: float) -> list[Example]:
    """At least one, if any is left."""
    taken = []
    for example in examples:
        taken.append(example)
        seconds -= example.seconds
        if seconds <= 0:
            break
    return taken


def labelled(examples: Sequence[Example], model: Model) -> Iterator[Example]:
    """Those that have words get their times from the model. The others have them from a person."""
    for example in examples:
        if not example.words:
            yield example
        elif (alignment := aligned(example, model)) and alignment.misfit <= _WORST_MISFIT:
            yield alignment.example


def _scenes_of(examples: Iterator[Example], scenes: Scenes, random: np.random.Generator) -> Iterator[Example]:
    while True:
        seconds = random.uniform(*_JOINED_SECONDS) if random.random() < _JOINED_SHARE else 0.0
        if not (joined := _taken(examples, seconds=seconds)):
            return
        yield scenes.of_speech(joined, random)
        if random.random() < _NON_SPEECH_SHARE:
            yield scenes.without_speech(random)


def _within_units(examples: Sequence[Example], model: Model) -> list[Example]:
    kept = [example for example in examples if example.unit_names <= set(model.units)]
    if lacking := set[str]().union(*(example.unit_names for example in examples)) - set(model.units):
        problem = f"the {model.language} model has no output for {', '.join(sorted(lacking))}"
        if not kept:
            raise InputError(f"{problem}, which leaves no recording to train on")
        tqdm.write(f"{problem}, so {len(examples) - len(kept)} recordings are left out", sys.stderr)
    return kept


def states_of(scene: Example, units: Sequence[str], *, frames: int) -> Integers:
    """For `frames` that start with the network's margin."""
    unit_index = {unit: index for index, unit in enumerate(units)}
    states = frame_states(scene.labels, unit_index, frames=frames - MARGIN_FRAMES, hop_samples=HOP_SAMPLES)
    return np.pad(states, (MARGIN_FRAMES, 0))


@dataclass(frozen=True)
class ShardPlan:
    """`minutes` may be more than the recordings last: each is then heard in several scenes."""

    folder: Path
    minutes: float
    sounds: Sounds
    babble_share: float
    seed: int

    def write(
        self, examples: Sequence[Example], labeller: Model, hear: Callable[[Example], Tensors], *, heard_by: object
    ) -> list[Path]:
        """A shard that an earlier run made of the same examples, and `heard_by` the same, is kept."""
        examples = _within_units(examples, labeller)
        contents = [(len(example.pcm), example.speaker, example.words, example.weight) for example in examples]
        first_weights = labeller.network.input.weight.sum().item()
        sources = (contents, first_weights, heard_by, self.babble_share, self.seed)
        fingerprint = hashlib.sha256(repr(sources).encode()).hexdigest()[:12]
        drawn = _in_drawing_order(examples, self.seed)
        paths = []
        count = ceil(self.minutes / _SHARD_MINUTES)
        shard_seconds = 60 * self.minutes / count
        for number in with_progress(range(count), f"encoding {labeller.language}", unit="shard"):
            chosen = _taken(drawn, seconds=shard_seconds)
            paths.append(self.folder / f"encoded-{fingerprint}-{number}.safetensors")
            if not paths[-1].exists():
                write_tensors(paths[-1], self._shard(list(labelled(chosen, labeller)), hear, number))
        return paths

    def _shard(self, examples: Sequence[Example], hear: Callable[[Example], Tensors], number: int) -> Tensors:
        if not examples:
            raise InputError("no recording fits its transcript")
        scenes = Scenes(examples, self.sounds, babble_share=self.babble_share)
        random = np.random.default_rng([self.seed, number])
        heard = [hear(scene) for scene in _scenes_of(iter(examples), scenes, random)]
        return {name: torch.cat([each[name] for each in heard]) for name in heard[0]}


class Shards:
    """Their files are mapped, and not read. Each holds `inputs`, with a row for each step in time."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.fingerprint = " ".join(path.stem for path in paths)
        self.all = [load_file(path) for path in paths]
        lengths = np.array([len(shard["inputs"]) for shard in self.all])
        self.steps = int(lengths.sum())
        self._shares = lengths / self.steps

    def excerpt(self, length: int, random: np.random.Generator) -> tuple[Tensors, torch.Tensor]:
        """A shard, and the numbers of so many steps in a row in it."""
        shard = self.all[random.choice(len(self.all), p=self._shares)]
        available = len(shard["inputs"])
        return shard, (int(random.integers(available)) + torch.arange(length)) % available


def with_model_times(example: Example) -> Example:
    """Its labels' times are to be found again, as those of a transcript are."""
    words = example.words or [[(label.unit,)] for label in example.spoken_labels]
    return replace(example, words=words)
