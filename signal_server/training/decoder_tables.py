"""Trains all that the word decoders keep in a model folder."""

from collections.abc import Sequence

from signal_server.arrays import Floats
from signal_server.model import Model
from signal_server.training.durations import duration_statistics
from signal_server.training.examples import Example


def train_tables(model: Model, examples: Sequence[Example]) -> dict[str, Floats]:
    return {"durations": duration_statistics(examples, model.units)}
