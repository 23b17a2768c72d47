"""From recordings to a large model: encode them once, and train the head on what is kept."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from signal_server.acoustic.large import JoinDesign, LargeAcousticModel
from signal_server.acoustic.model import Model
from signal_server.acoustic.tdnn import FRAMES_PER_STEP
from signal_server.training.encoder_head.head import new_join, train_head
from signal_server.training.examples import Example
from signal_server.training.model_training import adapting_options
from signal_server.training.shards import ShardPlan, Tensors, states_of
from signal_server.training.spotter.background import Sounds
from signal_server.training.spotter.recipe import mixed_bigram
from signal_server.training.spotter.relabelling import relabelled_sample
from signal_server.training.spotter.trainer import TrainingOptions
from sonayomi_wire.pretrained import WHISPER_BASE

_ENCODER_LAYERS = (4, 6)
_LAYERS_AFTER_THE_JOIN = 4
_NEW_HEAD_STEPS = 900
_ROWS = 16
_SCENES_A_RECORDING = 3
_MOST_ENCODED_MINUTES = 240


def train_large_model(examples: Sequence[Example], model: Model, options: TrainingOptions, plan: ShardPlan) -> Model:
    """`model` labels the recordings, and lends its TDNN. If it is large already, its head is adapted."""
    layers = len(model.network.dilations)
    design = JoinDesign(WHISPER_BASE, _ENCODER_LAYERS, max(0, layers - _LAYERS_AFTER_THE_JOIN))
    join = model.join or new_join(design, model.network.width)
    acoustic = LargeAcousticModel(model.network, model.mel_filters, join)

    def encoded(scene: Example) -> Tensors:
        outputs = np.concatenate(acoustic.frozen_outputs(scene.samples), axis=1)
        states = states_of(scene, model.units, frames=len(outputs) * FRAMES_PER_STEP)
        return {"inputs": torch.from_numpy(outputs).half(), "states": torch.from_numpy(states)}

    shards = plan.write(examples, model, encoded, heard_by=join.design)
    return train_head(model, join, shards, options, plan.folder / f"{model.language}-head.safetensors")


def train_head_on_own_recordings(
    examples: Sequence[Example], model: Model, output_dir: Path, *, choices: Mapping[str, Any], is_open: bool
) -> Model:
    """Adapt a large model, or give a small one its head. `choices` are the `TrainingOptions` that the user gave."""
    options = adapting_options(examples) if model.join else TrainingOptions(steps=_NEW_HEAD_STEPS)
    options = replace(options, **{"batch_rows": _ROWS, **choices})
    if is_open:
        sample = relabelled_sample(model, examples, seed=options.seed)
        model = replace(model, bigram=mixed_bigram(model.bigram, sample, model.units))
    minutes = min(_SCENES_A_RECORDING * sum(example.seconds for example in examples) / 60, _MOST_ENCODED_MINUTES)
    plan = ShardPlan(output_dir / "checkpoints", minutes, Sounds(), options.babble_share, options.seed)
    return train_large_model(examples, model, options, plan)
