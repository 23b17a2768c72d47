"""Trains all that the word decoders keep in a model folder."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import replace

from tqdm import tqdm

from signal_server.acoustic.model import Model
from signal_server.papers.word_decoders.hmm import network_outputs
from signal_server.training.examples import Example
from signal_server.training.phonology import Phonology
from signal_server.training.spotter.relabelling import relabelled_sample
from signal_server.training.tables.durations import duration_statistics
from signal_server.training.tables.hmm_tables import hmm_tables
from signal_server.training.tables.phonotactics import phonotactics_of
from signal_server.training.tables.rescoring_tables import rescoring_tables

_SAMPLE_SECONDS = 50 * 60
_FEATURE_CLASSES = {
    "voiced": ("vowel", "semivowel", "liquid", "nasal", "moraic-nasal", "voiced-stop", "voiced-fricative"),
    "vowel": ("vowel",),
    "fricative": ("unvoiced-fricative", "voiced-fricative", "glottal"),
    "stop": ("unvoiced-stop", "voiced-stop", "geminate"),
}


def units_with_features(language: Phonology) -> dict[str, set[str]]:
    class_of = language.class_of

    def units_in(classes: Collection[str]) -> set[str]:
        return {unit for unit in class_of if class_of[unit] in classes}

    return {name: units_in(classes) for name, classes in _FEATURE_CLASSES.items()}


def with_decoder_tables(
    model: Model, language: Phonology, examples: Sequence[Example], held_out: Sequence[Example], *, seed: int
) -> Model:
    """Each corpus has an equal share, so that a small one of commands is not lost beside a large one of books."""
    corpora = dict.fromkeys(example.corpus for example in examples)
    sample = []
    for corpus in corpora:
        own = [example for example in examples if example.corpus == corpus]
        sample += relabelled_sample(model, own, seed=seed, seconds=_SAMPLE_SECONDS / len(corpora))
    vectors = [network_outputs(model.acoustic.score(example.samples)) for example in sample]
    tables = {"durations": duration_statistics(sample, model.units), **hmm_tables(sample, vectors, model.units)}
    tables |= phonotactics_of(examples, model).as_tables()
    model = replace(model, tables=tables)
    if not (rescoring := rescoring_tables(model, sample, examples, held_out, units_with_features(language))):
        problem = "--rescore will not work with this model: it needs a dev split with 30 words or short phrases"
        tqdm.write(problem, sys.stderr)
    return replace(model, tables=tables | rescoring)
