"""The small model's candidates, rescored by feature networks that read the large model's scores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.common.page import Bench, table
from benchmarks.common.trials import Trials
from benchmarks.methods.common import labelled, shipped
from benchmarks.methods.rescoring.gain import fewer_errors, is_wrong, is_wrong_rescored, with_the_answer
from benchmarks.methods.rescoring.shipped import BABBLE_BELOW_DB
from signal_server.acoustic.model import Model
from signal_server.features.arrays import Floats
from signal_server.measuring.spectrogram import Spectrogram
from signal_server.model_folders import load_model, shipped_folder
from signal_server.papers.rescoring.cues import FEATURES, frame_cues
from signal_server.papers.rescoring.rescorer import feature_contours, log_ratios, segments_between
from signal_server.papers.word_decoders.word_search import WordSearch
from signal_server.training.examples import Example, to_pcm
from signal_server.training.spotter.distortions import in_babble, roughened
from signal_server.training.tables.feature_networks import train_feature_network
from signal_server.training.tables.rescoring_tables import (
    Solutions,
    Word,
    frame_targets,
    histograms,
    powell_weights,
    word_query,
)
from sonayomi_wire.acoustic_models import LARGE

_SETS = ("en-digits", "en-phrases")
_TRAINING_FILES = 250  # of each set


class Opinions(NamedTuple):
    """What the two models make of one recording."""

    small_list: Solutions
    large_cues: Floats
    is_large_wrong: bool


def _sentence(example: Example) -> list[Word]:
    return [tuple(word) for word in example.words]


def _opinions(bench: Bench, name: str, examples: Sequence[Example], large: Model) -> Iterator[Opinions]:
    """The `lr` decoder chooses among all the set's words."""
    everything = (each for split in ("train", "dev", "test") for each in labelled(bench, name, split))
    sentences = [_sentence(each) for each in everything]
    vocabulary = list(dict.fromkeys(word for words in sentences for word in words))
    query = word_query(vocabulary, "lr", connected=any(len(words) > 1 for words in sentences))
    small = shipped("en")

    def nbest_list(search: WordSearch, said: list[Word]) -> Solutions:
        found = search.candidates(query)
        is_correct = [[vocabulary[number] for number in each.sentence.words] == said for each in found]
        totals = [each.total for each in found]
        return Solutions(np.array(totals), np.array(is_correct, bool), [search.segments(each) for each in found])

    for example in examples:
        samples = example.samples
        spectrogram = Spectrogram(samples)
        large_scores = large.acoustic.score(samples)
        small_search = WordSearch(small, spectrogram, samples, small.acoustic.score(samples))
        large_search = WordSearch(large, spectrogram, samples, large_scores)
        yield Opinions(
            nbest_list(small_search, _sentence(example)),
            frame_cues(spectrogram, large_scores, large.table("has-feature")),
            is_wrong(nbest_list(large_search, _sentence(example))),
        )


def _training_examples(bench: Bench, name: str) -> list[Example]:
    """Roughened, and every other one in babble: on clean speech that they learned from, the models hardly err."""
    random = np.random.default_rng(0)
    examples = labelled(bench, name, "train")
    talkers = labelled(bench, "en-phrases", "train")
    rough = [roughened(examples[number], random) for number in random.permutation(len(examples))[:_TRAINING_FILES]]
    return [in_babble(each, talkers, random) if number % 2 else each for number, each in enumerate(rough)]


def _conditions(bench: Bench, split: str, large: Model) -> dict[str, list[Opinions]]:
    trials = Trials(bench.corpus, split, lambda _: bench.client)
    conditions = {}
    for name in _SETS:
        clean = labelled(bench, name, split)
        takes = trials.in_babble(trials.takes(name), below_db=BABBLE_BELOW_DB)
        noisy = [replace(each, pcm=to_pcm(take.samples)) for each, take in zip(clean, takes, strict=True)]
        conditions[f"`{name}`"] = list(_opinions(bench, name, clean, large))
        conditions[f"`{name}` in babble"] = list(_opinions(bench, name, noisy, large))
    return conditions


def _with_large_features(heard: Sequence[Opinions], rules: dict[str, Floats], has_feature: Floats) -> list[Solutions]:
    lists = []
    for solutions, cues, _ in heard:
        contours = feature_contours(rules, cues)
        segments = [segments_between(each.edges, each.units, contours, has_feature) for each in solutions.segments]
        lists.append(solutions._replace(segments=segments))
    return lists


def _feature_rules(examples: Sequence[Example], heard: Sequence[Opinions], model: Model) -> dict[str, Floats]:
    cues = [each.large_cues for each in heard]
    rules = {}
    for name, has_it in zip(FEATURES, model.table("has-feature"), strict=True):
        units = {unit for unit, flag in zip(model.units, has_it, strict=True) if flag}
        network = train_feature_network(name, np.vstack(cues), frame_targets(examples, cues, units))
        rules[f"rules-{name}"] = network.as_table()
    return rules


def second_opinion(bench: Bench) -> str:
    small = shipped("en")
    large = load_model(shipped_folder("en", LARGE))
    has_feature = small.table("has-feature")
    examples: list[Example] = []
    training: list[Opinions] = []
    for name in _SETS:
        own = _training_examples(bench, name)
        examples += own
        training += _opinions(bench, name, own, large)
    rules = _feature_rules(examples, training, small)
    counts = histograms(with_the_answer(_with_large_features(training, rules, has_feature)), len(small.units))
    ratios = log_ratios(counts, has_feature)
    dev = [each for heard in _conditions(bench, "dev", large).values() for each in heard]
    weights = powell_weights(with_the_answer(_with_large_features(dev, rules, has_feature)), ratios, as_in_paper=True)
    conditions = _conditions(bench, "test", large)
    conditions["All"] = [each for heard in conditions.values() for each in heard]
    rows = []
    for condition, heard in conditions.items():
        lists = _with_large_features(heard, rules, has_feature)
        alone = [is_wrong(each) for each in lists]
        rescored = [is_wrong_rescored(each, ratios, weights) for each in lists]
        by_large = [each.is_large_wrong for each in heard]
        unmendable = len(lists) - len(with_the_answer(lists))
        others = (f"{sum(wrong)}: {fewer_errors(alone, wrong)}" for wrong in (rescored, by_large))
        rows.append([condition, len(lists), sum(alone), unmendable, *others])
    header = ["Set", "Files", "Small", "Answer not in its 5", "Rescored: fewer errors", "Large alone: fewer errors"]
    return table(header, rows)
