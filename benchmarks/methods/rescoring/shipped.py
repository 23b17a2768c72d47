"""Moudenc, Sokol and Mercier's tables 1 and 2 for the shipped models, with counts and 95% confidence intervals."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile
from scipy.stats import binomtest

from benchmarks.common.page import Bench, table
from benchmarks.common.trials import Trials
from benchmarks.methods.common import labelled, shipped
from benchmarks.methods.rescoring.basic_network import basic_contours, basic_network
from benchmarks.methods.rescoring.gain import rate
from benchmarks.methods.words import SETS
from rule_server.languages.language import PAUSE
from rule_server.languages.loading import load_language
from signal_server.features.arrays import SAMPLE_RATE_HZ
from signal_server.papers.rescoring.cues import FEATURES
from signal_server.papers.rescoring.rescorer import feature_contours
from signal_server.training.tables.decoder_tables import units_with_features
from signal_server.training.tables.feature_networks import train_feature_network
from signal_server.training.tables.rescoring_tables import cues_of, frame_targets
from sonayomi.annotations.manifest import Entry
from sonayomi.training.origins import phonology_of
from sonayomi_wire.search_options import DECODERS

_PAPER = {"voiced": "13.0 → 10.3", "vowel": "14.3 → 12.8", "fricative": "12.5 → 12.0", "stop": "14.8 → 12.8"}
BABBLE_BELOW_DB = 10
_TASKS = {"en": ("en-digits", "en-phrases"), "ja": ("ja-words",)}


def feature_errors(bench: Bench) -> str:
    rows: list[list[object]] = []
    for code, names in _TASKS.items():
        features = units_with_features(phonology_of(load_language(code)))
        model = shipped(code)
        training = [example for name in names for example in labelled(bench, name, "train")[:1500]]
        cues = [cues_of(example, model)[:, : -len(FEATURES)] for example in training]
        basic = []
        fuzzy = {}
        for name in FEATURES:
            frames = np.vstack(cues)
            targets = frame_targets(training, cues, features[name])
            basic.append(basic_network(frames, targets))
            fuzzy[f"rules-{name}"] = train_feature_network(name, frames, targets).as_table()
        for name in names:
            wrong: list[Sequence[bool]] = []
            for example in labelled(bench, name, "test"):
                own = cues_of(example, model)
                plain = basic_contours(basic, own)
                contours = np.array([plain, feature_contours(fuzzy, own), feature_contours(model.tables, own)])
                for label in (label for label in example.labels if label.unit != PAUSE):
                    expected = [label.unit in features[feature] for feature in FEATURES]
                    wrong.append((contours[..., label.frames].mean(axis=2) > 0.5) != expected)
            for feature, counts in zip(FEATURES, np.sum(wrong, axis=0).T.tolist(), strict=True):
                rows.append([f"`{name}`", feature, len(wrong), *(rate(n, len(wrong)) for n in counts), _PAPER[feature]])
    return table(["Set", "Feature", "Phonemes", "Basic network", "Neural-fuzzy", "Shipped", "Paper"], rows)


def entries_in_babble(bench: Bench, name: str, folder: Path, *, split: str = "test") -> list[Entry]:
    trials = Trials(bench.corpus, split, lambda _: bench.client)
    entries = []
    for entry, samples in trials.in_babble(trials.takes(name), below_db=BABBLE_BELOW_DB):
        entries.append(replace(entry, audio=folder / f"{entry.id}.wav"))
        soundfile.write(entries[-1].audio, samples, SAMPLE_RATE_HZ)
    return entries


def _comparison(bench: Bench, name: str, decoder: str, entries: Sequence[Entry] = ()) -> list[object]:
    searches = (bench.search(name, decoder=decoder, rescore=each) for each in (False, True))
    before, after = (bench.words(name, search, entries=entries) for search in searches)
    pairs = [(one != 1, other != 1) for one, other in zip(before.ranks, after.ranks, strict=True)]
    mended = pairs.count((True, False))
    spoiled = pairs.count((False, True))
    wrong = [sum(column) for column in zip(*pairs, strict=True)]
    chance = binomtest(mended, mended + spoiled).pvalue if mended + spoiled else 1.0
    rates = (f"{count}: {rate(count, len(pairs))}" for count in wrong)
    words = f"{before.report()['errors']} → {after.report()['errors']}"
    fewer = f"{1 - wrong[1] / max(1, wrong[0]):.0%}"
    return [f"`{decoder}`", len(pairs), *rates, fewer, f"{mended}, {spoiled}", f"{chance:.2f}", words]


def rescored(bench: Bench) -> str:
    rows = [[f"`{name}`", *_comparison(bench, name, decoder)] for name in SETS for decoder in DECODERS]
    with tempfile.TemporaryDirectory() as folder:
        noisy = entries_in_babble(bench, "en-digits", Path(folder))
        rows += [["`en-digits` in babble", *_comparison(bench, "en-digits", decoder, noisy)] for decoder in DECODERS]
    header = [
        "Set",
        "Decoder",
        "Files",
        "Wrong alone",
        "Wrong rescored",
        "Fewer",
        "Mended, spoiled",
        "p",
        "Word errors",
    ]
    return table(header, rows)
