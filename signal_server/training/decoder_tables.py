"""Trains all that the word decoders keep in a model folder."""

from collections.abc import Sequence

from signal_server.arrays import Floats
from signal_server.model import Model
from signal_server.training.durations import duration_statistics
from signal_server.training.examples import Example
from signal_server.training.hmm_tables import hmm_tables
from signal_server.words.hmm import network_outputs


def decoder_tables(model: Model, sample: Sequence[Example]) -> dict[str, Floats]:
    vectors = [network_outputs(model.score_samples(example.samples)) for example in sample]
    return {"durations": duration_statistics(sample, model.units), **hmm_tables(sample, vectors, model.units)}
