"""Trains a paper's architecture: a scanner for the word decoders, and a consonant network for the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import torch

from signal_server.acoustic.model import Model
from signal_server.papers.small_networks.networks import Design, SmallNetwork
from signal_server.papers.small_networks.tokens import TOKEN_FRAMES
from signal_server.training.examples import Example
from signal_server.training.phonology import Phonology
from signal_server.training.small_networks.fitting import Teaching, fit
from signal_server.training.small_networks.labelled_tokens import (
    Placing,
    consonant_placing,
    cut_tokens,
    scanner_placing,
)

CONSONANTS = "consonants"
_SCANNER_FRAMES = {"tdnn": 7, "sub-phoneme": 11}


@dataclass(frozen=True)
class PaperRecipe:
    architecture: str
    teaching: Teaching
    shift_training: bool = False
    duration_normalised: bool = False
    sub_phonemes: int = 1
    samples: int = 1
    seed: int = 0

    def trains_consonants(self, language: Phonology) -> bool:
        """Komori's architectures also serve the rules, in a language that has such a network."""
        return self.architecture != "sub-phoneme" and bool(language.small_network_groups.get(CONSONANTS))

    @property
    def shifts_frames(self) -> tuple[int, ...]:
        return (-1, 0, 1) if self.shift_training else (0,)


def train_scanner(examples: Sequence[Example], model: Model, recipe: PaperRecipe) -> SmallNetwork:
    frames = _SCANNER_FRAMES.get(recipe.architecture, TOKEN_FRAMES)
    is_sigmoid = recipe.teaching.error != "cross-entropy"
    design = Design([model.units], recipe.architecture, frames, recipe.sub_phonemes, has_sigmoid_outputs=is_sigmoid)
    place = scanner_placing(design, samples=recipe.samples, shifts_frames=recipe.shifts_frames)
    return _trained(examples, model, design, place, recipe)


def train_consonant_network(
    examples: Sequence[Example],
    model: Model,
    recipe: PaperRecipe,
    groups: Sequence[Sequence[str]],
    outputs: Mapping[str, Sequence[str]],
    *,
    frames: int = TOKEN_FRAMES,
) -> SmallNetwork:
    is_sigmoid = recipe.teaching.error != "cross-entropy"
    design = Design(groups, recipe.architecture, frames, 1, recipe.duration_normalised, is_sigmoid)
    return _trained(examples, model, design, consonant_placing(design, outputs, recipe.shifts_frames), recipe)


def _trained(
    examples: Sequence[Example], model: Model, design: Design, place: Placing, recipe: PaperRecipe
) -> SmallNetwork:
    torch.manual_seed(recipe.seed)
    network = SmallNetwork(design)
    fit(network, cut_tokens(examples, model, design, place), recipe.teaching, name=design.architecture)
    return network
