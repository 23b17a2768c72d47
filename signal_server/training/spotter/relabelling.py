"""Puts a recording's labels where the network hears them, and finds the pauses that they missed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.labels import Label
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE, PAUSE_UNIT, summed_by_unit
from signal_server.decoding.alignment.word_graph import Pronunciation, WordGraph
from signal_server.features.filterbank import FRAME_MS
from signal_server.training.examples import Example, sampling_weights

_LONGEST_PHONEME_SECONDS = 0.45
_PAUSE_COST = 4.0
_SAMPLE_SECONDS = 20 * 60


def has_plausible_times(example: Example) -> bool:
    """Aligners often stretch one phoneme over the silence beside it."""
    return bool(example.labels) and all(
        label.unit == PAUSE or label.end_seconds - label.start_seconds <= _LONGEST_PHONEME_SECONDS
        for label in example.labels
    )


class Alignment(NamedTuple):
    example: Example
    misfit: float  # how much better other units fit, in natural log units a frame


def relabel(example: Example, model: Model) -> Example:
    """An example that cannot be aligned, being too short or having a unit that the model lacks, stays as it is."""
    alignment = aligned(example, model)
    return alignment.example if alignment else example


def aligned(example: Example, model: Model) -> Alignment | None:
    index = {name: unit for unit, name in enumerate(model.units)}
    if not example.unit_names <= index.keys():
        return None
    written = example.words or [[(label.unit,)] for label in example.labels if label.unit != PAUSE]
    words = [[Pronunciation([index[name] for name in names]) for names in word] for word in written]
    pause_costs = np.zeros(len(words) + 1)
    pause_costs[1:-1] = [_PAUSE_COST - model.bigram[word[0].units[-1], PAUSE_UNIT] for word in words[:-1]]
    scores = model.acoustic.score(example.samples)
    if (placed := WordGraph(words, pause_costs).best_path(scores.log_probability + scores.path)) is None:
        return None
    labels = [
        Label(model.units[each.unit], each.start * FRAME_MS / 1000, each.end * FRAME_MS / 1000) for each in placed
    ]
    by_unit = summed_by_unit(np.exp(scores.log_probability)) + 1e-9
    fits = np.concatenate([by_unit[each.start : each.end, each.unit] for each in placed])
    return Alignment(replace(example, labels=labels), float(np.log(by_unit.max(axis=1) / fits).mean()))


def relabelled_sample(
    model: Model, examples: Sequence[Example], *, seed: int, seconds: float = _SAMPLE_SECONDS
) -> list[Example]:
    """Draw a speaker-balanced sample, with its labels where the model hears them."""
    order = np.random.default_rng(seed).choice(
        len(examples), len(examples), replace=False, p=sampling_weights(examples)
    )
    totals = np.cumsum([examples[index].seconds for index in order])
    sample = (relabel(examples[index], model) for index in order[: 1 + np.searchsorted(totals, seconds)])
    return [example for example in sample if example.labels]
