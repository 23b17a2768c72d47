"""Labelled speech, and recognisers with a network that was just trained."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.common.page import Bench
from rule_server.languages.loading import load_language
from signal_server.acoustic.model import Model
from signal_server.features.arrays import Integers
from signal_server.model_folders import SHIPPED_MODELS, load_model, save_model
from signal_server.papers.small_networks.networks import SCANNER, SmallNetwork
from signal_server.training.examples import Example
from signal_server.training.small_networks.labelled_tokens import consonant_placing, cut_tokens
from signal_server.training.spotter.relabelling import relabel
from sonayomi import Client
from sonayomi.training.corpus import load_examples
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.settings import CORES

STEPS = 3000
NASALS_AND_VOICED_STOPS = [["b", "d", "g", "m", "n", "N"]]
TEST_SETS = {"Words": "ja-words", "Unseen voices": "ja-words-new-voices", "Sentences": "ja-sentences"}


@cache
def shipped(code: str) -> Model:
    return load_model(SHIPPED_MODELS / code)


@cache
def labelled(bench: Bench, name: str, split: str) -> list[Example]:
    """With times model-labelled by the shipped network."""
    examples = load_examples([bench.manifest(name)], load_language(name[:2]), split=split)
    relabelled = in_lanes(lambda each: relabel(each, shipped(name[:2])), examples, lanes=CORES)
    return [each for each in relabelled if each.labels]


def ranks(network: SmallNetwork, examples: Sequence[Example], *, shift_frames: int = 0) -> Integers:
    """Of each consonant's own output, from 1."""
    place = consonant_placing(network.design, {}, [shift_frames])
    tokens, classes, _ = cut_tokens(examples, shipped("ja"), network.design, place)
    order = np.argsort(-network.activations(tokens)[:, 0], axis=1)
    return np.asarray(1 + (order == classes.numpy()[:, None]).argmax(axis=1))


def share(flags: Sequence[bool] | np.ndarray) -> str:
    return f"{100 * np.mean(flags):.1f}"


@contextmanager
def scanning_with(scanner: SmallNetwork, code: str = "ja") -> Iterator[Client]:
    with tempfile.TemporaryDirectory() as folder:
        save_model(replace(shipped(code), small_networks={SCANNER: scanner}), Path(folder))
        with Client(model=folder) as client:
            yield client
