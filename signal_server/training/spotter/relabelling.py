"""Puts a recording's labels where the network hears them, and finds the pauses that they missed."""

from dataclasses import replace

import numpy as np

from signal_server.frames.features import FRAME_MS
from signal_server.networks.model import Model
from signal_server.networks.states import PAUSE, PAUSE_UNIT
from signal_server.search.alignment.word_graph import Pronunciation, WordGraph
from signal_server.training.examples import Example, Label

_LONGEST_PHONEME_SECONDS = 0.45
_PAUSE_COST = 4.0


def has_plausible_times(example: Example) -> bool:
    """Aligners often stretch one phoneme over the silence beside it."""
    return bool(example.labels) and all(
        label.unit == PAUSE or label.end_seconds - label.start_seconds <= _LONGEST_PHONEME_SECONDS
        for label in example.labels
    )


def relabel(example: Example, model: Model) -> Example:
    """An example that cannot be aligned, being too short or having a unit that the model lacks, stays as it is."""
    index = {name: unit for unit, name in enumerate(model.units)}
    if not example.unit_names <= index.keys():
        return example
    written = example.words or [[(label.unit,)] for label in example.labels if label.unit != PAUSE]
    words = [[Pronunciation([index[name] for name in names]) for names in word] for word in written]
    pause_costs = np.zeros(len(words) + 1)
    pause_costs[1:-1] = [_PAUSE_COST - model.bigram[word[0].units[-1], PAUSE_UNIT] for word in words[:-1]]
    scores = model.score_samples(example.samples)
    if (placed := WordGraph(words, pause_costs).best_path(scores.log_probability + scores.path)) is None:
        return example
    labels = [
        Label(model.units[each.unit], each.start * FRAME_MS / 1000, each.end * FRAME_MS / 1000) for each in placed
    ]
    return replace(example, labels=labels)
