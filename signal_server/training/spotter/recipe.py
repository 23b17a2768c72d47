"""From recordings to a spotting model: a short first pass, relabelling, then the main pass."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE, front_state, rear_state, state_count
from signal_server.acoustic.tdnn import FRAMES_PER_STEP, SpottingNetwork
from signal_server.decoding.phone_loop import estimate_bigram
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.mel_filters import mel_filters
from signal_server.training.examples import Example
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.relabelling import has_plausible_times, relabel
from signal_server.training.spotter.trainer import Lesson, TrainingOptions, train_network
from sonayomi_wire.errors import InputError
from sonayomi_wire.progress import with_progress

_FIRST_PASS_SHARE = 0.08
_ROUNDS_IN_A_NEW_LANGUAGE = (
    3  # of labelling and a first pass: the stand-ins' labels are poor, and each round mends them
)
_FIRST_LABELS_SECONDS = 90 * 60  # of untimed speech: as much as a first pass has use for
_PRIOR_PAIRS = 10  # after a unit that was seen this often, the recordings count for as much as what was known


@dataclass(frozen=True)
class Origin:
    """A model to start from, and for each new unit the units of that model that stand in for its two halves."""

    model: Model
    stand_ins: Mapping[str, tuple[str, str]]


def bigram_of(examples: Sequence[Example], units: list[str]) -> Floats:
    sequences = ([units.index(label.unit) for label in example.labels] for example in examples)
    return estimate_bigram(sequences, units=len(units))


def mixed_bigram(known: Floats, examples: Sequence[Example], units: list[str]) -> Floats:
    """The examples' own bigram, leaning on the `known` one where they are few. No pair becomes impossible."""
    counts = np.zeros(known.shape)
    for example in examples:
        for label, following in pairwise(example.labels):
            counts[units.index(label.unit), units.index(following.unit)] += 1
    # Which units a language uses shows long before which pairs it uses.
    unit_shares = counts.sum(axis=0) / max(counts.sum(), 1)
    counts += _PRIOR_PAIRS * (np.exp(known) + unit_shares) / 2
    return np.asarray(np.log(counts / counts.sum(axis=1, keepdims=True)), dtype=np.float32)


def inherit(origin: Origin, language: str, units: list[str]) -> Model:
    """A copy of the origin in which each unit has the outputs of its stand-ins."""
    source = origin.model
    fronts, rears = ([0, *(source.units.index(origin.stand_ins[unit][half]) for unit in units[1:])] for half in (0, 1))
    states = [0, *chain.from_iterable(zip(map(front_state, fronts[1:]), map(rear_state, rears[1:]), strict=True))]
    weights = source.network.state_dict()
    for name in ("output.weight", "output.bias"):
        weights[name] = weights[name].unflatten(0, (2 * FRAMES_PER_STEP, -1))[:, states].flatten(0, 1)
    network = SpottingNetwork(states=len(states), width=source.network.width, dilations=source.network.dilations)
    network.load_state_dict(weights)
    return Model(language, units, network.eval(), source.mel_filters, source.bigram[np.ix_(rears, fronts)])


def _first_labels(examples: Sequence[Example], model: Model, seed: int) -> list[Example]:
    """Those with believable times, and some without times as the model aligns them."""
    untimed = [examples[n] for n in np.random.default_rng(seed).permutation(len(examples)) if not examples[n].labels]
    seconds = np.cumsum([len(example.pcm) / SAMPLE_RATE_HZ for example in untimed])
    untimed = untimed[: 1 + np.searchsorted(seconds, _FIRST_LABELS_SECONDS)]
    aligned = [relabel(example, model) for example in with_progress(untimed, "first labels", unit="file")]
    labelled = [example for example in (*examples, *aligned) if example.labels]
    if not labelled:
        raise InputError("no recording is long enough for its transcript")
    return list(filter(has_plausible_times, labelled)) or labelled


def train_spotting_model(
    examples: Sequence[Example],
    options: TrainingOptions,
    *,
    language: str,
    checkpoints: Path,
    origin: Origin | None = None,
    is_open: bool = False,
) -> tuple[Model, list[Example]]:
    """Return the model, and the examples with the labels that it was trained on. Untimed examples need an origin.

    A language that `is_open` shares its origin's units, and mixes its own bigram into the origin's.
    """
    # Within one language, a few minutes of one voice must not cost the model its rare phonemes or its bigram.
    kept = origin.model if origin and (is_open or origin.model.language == language) else None
    names = set[str]().union(*(example.unit_names for example in examples), kept.units if kept else ())
    units = [PAUSE, *sorted(names - {PAUSE})]
    torch.manual_seed(options.seed)
    if origin:
        model = inherit(origin, language, units)
    else:
        network = SpottingNetwork(states=state_count(len(units)), width=options.width, dilations=options.dilations)
        model = Model(language, units, network, mel_filters(), bigram_of([], units))

    def run_pass(name: str, data: Sequence[Example], steps: int) -> Model:
        bigram = model.bigram if kept else bigram_of(data, units)
        if kept and is_open:
            bigram = mixed_bigram(bigram, data, units)
        batches = Batches(data, units, rows=options.batch_rows, seed=options.seed, clipped_share=options.clipped_share)
        lesson = Lesson(model.network, batches, bigram)
        train_network([lesson], replace(options, steps=steps), checkpoints / f"{name}.safetensors")
        return replace(model, bigram=bigram)

    rounds = 1 if kept or all(example.labels for example in examples) else _ROUNDS_IN_A_NEW_LANGUAGE
    first_steps = max(1, round(options.steps * _FIRST_PASS_SHARE / rounds**0.5))
    aligner = model
    for number in range(rounds):
        name = f"first-pass-{number + 1}" if number else "first-pass"
        aligner = run_pass(name, _first_labels(examples, aligner, options.seed + number), first_steps)
    relabelled = [relabel(example, aligner) for example in with_progress(examples, "relabelling", unit="file")]
    if too_short := sum(not example.labels for example in relabelled):
        tqdm.write(f"{too_short} recordings are too short for their transcripts, and are left out", file=sys.stderr)
    relabelled = [example for example in relabelled if example.labels]
    return run_pass("main-pass", relabelled, max(1, options.steps - rounds * first_steps)), relabelled
