"""The large model teaches the small one: its posteriors are the targets, also where nobody wrote a transcript.

After Kanda, Fujita and Nagamatsu, "Investigation of lattice-free maximum mutual information-based acoustic models with
sequence-level Kullback-Leibler divergence".
"""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import torch

from signal_server.acoustic.labels import Label
from signal_server.acoustic.model import Model
from signal_server.acoustic.small import MARGIN_FRAMES, features_with_margins
from signal_server.decoding.spotting import unit_occupancy
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS
from signal_server.speech.segmentation import in_stretches
from signal_server.training.examples import Example, to_pcm
from signal_server.training.shards import ShardPlan, Shards, Tensors, labelled, states_of
from signal_server.training.spotter.background import Background
from signal_server.training.spotter.batches import ROW_FRAMES, Batches
from signal_server.training.spotter.sequence_loss import teachers_occupancy
from signal_server.training.spotter.trainer import Lesson, TrainingOptions, train_network

_TAUGHT_SHARE = 0.4  # of a batch's rows. The others are made afresh, so that no scene is learned by heart


class _TaughtBatches:
    def __init__(self, shards: Sequence[Path], *, rows: int, seed: int) -> None:
        self.rows = rows
        self._shards = Shards(shards)
        self.fingerprint = self._shards.fingerprint
        self._seed = seed

    def at(self, step: int) -> tuple[torch.Tensor, Floats]:
        random = np.random.default_rng([self._seed, step])
        excerpts = [self._shards.excerpt(ROW_FRAMES, random) for _ in range(self.rows)]
        features = torch.stack([shard["inputs"][frames] for shard, frames in excerpts])
        occupancy = torch.stack([shard["occupancy"][frames] for shard, frames in excerpts])
        return features.float(), occupancy.float().numpy()


def model_labelled(samples: Floats, teacher: Model, *, speaker: str, corpus: str) -> Iterator[Example]:
    """A recording that has no transcript, in stretches, with the phonemes that the teacher hears."""
    for stretch in in_stretches([samples]):
        heard = unit_occupancy(teacher, teacher.acoustic.score(stretch)).argmax(axis=1)
        labels = []
        start_frame = 0
        for unit, run in groupby(heard.tolist()):
            end_frame = start_frame + len(list(run))
            labels.append(Label(teacher.units[unit], start_frame * FRAME_MS / 1000, end_frame * FRAME_MS / 1000))
            start_frame = end_frame
        yield Example(to_pcm(stretch), labels, speaker, corpus)


def teach(
    examples: Sequence[Example],
    pupil: Model,
    teacher: Model,
    options: TrainingOptions,
    plan: ShardPlan,
    *,
    plain_share: float,
) -> Model:
    """A trained copy of the pupil, which must have the teacher's units."""

    def taught(scene: Example) -> Tensors:
        features = features_with_margins(scene.samples, pupil.mel_filters, quietness=1.0)
        states = states_of(scene, pupil.units, frames=len(features))[MARGIN_FRAMES:-MARGIN_FRAMES]
        occupancy = teachers_occupancy(teacher.acoustic.score(scene.samples).path, states, teacher.bigram)
        with_margins = np.pad(occupancy, ((MARGIN_FRAMES, MARGIN_FRAMES), (0, 0)))
        with_margins[:MARGIN_FRAMES, 0] = 1
        with_margins[-MARGIN_FRAMES:, 0] = 1
        return {"inputs": torch.from_numpy(features).half(), "occupancy": torch.from_numpy(with_margins).half()}

    timed = list(labelled(examples, pupil))
    with_fixed_times = [replace(example, words=()) for example in timed]
    shards = plan.write(with_fixed_times, pupil, taught, heard_by=teacher.network.output.weight.sum().item())
    taught_rows = max(1, round(_TAUGHT_SHARE * options.batch_rows))
    fresh = Batches(
        timed,
        pupil.units,
        rows=max(1, options.batch_rows - taught_rows),
        seed=options.seed,
        clipped_share=options.clipped_share,
        babble_share=options.babble_share,
        background=Background(timed, plan.sounds, seed=options.seed),
        plain_share=plain_share,
    )
    network = deepcopy(pupil.network)
    lessons = [
        Lesson(network, fresh, pupil.bigram),
        Lesson(network, _TaughtBatches(shards, rows=taught_rows, seed=options.seed), pupil.bigram),
    ]
    train_network(lessons, options, plan.folder / f"{pupil.language}-taught.safetensors")
    return replace(pupil, network=network)
