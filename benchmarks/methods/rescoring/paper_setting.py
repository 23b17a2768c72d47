"""The paper's own setting: an HMM on cepstra, single telephone words, and features from the signal alone."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.common.page import Bench, table
from benchmarks.methods.common import shipped
from benchmarks.methods.rescoring.basic_network import basic_contours, basic_network
from benchmarks.methods.rescoring.cepstral_hmm import CepstralHmm, Hypothesis
from benchmarks.methods.rescoring.gain import fewer_errors, is_wrong, is_wrong_rescored, with_the_answer
from benchmarks.methods.rescoring.telephone_words import DIGITS, PHRASES, Token, telephone_words
from signal_server.features.arrays import Floats
from signal_server.papers.rescoring.cues import FEATURES
from signal_server.papers.rescoring.rescorer import feature_contours, log_ratios, segments_between
from signal_server.training.tables.feature_networks import train_feature_network
from signal_server.training.tables.rescoring_tables import NBEST, Solutions, histograms, powell_weights

_FOLDS = 3
_Detector = Callable[[Floats], Floats]  # from cues to the features' contours


class Task(NamedTuple):
    name: str
    words: int  # the first of the vocabulary
    corpora: tuple[str, ...]
    papers_gain: str

    def includes(self, token: Token) -> bool:
        return token.word < self.words and token.corpus in self.corpora


class Heard(NamedTuple):
    token: Token
    hypotheses: list[Hypothesis]  # of every word, best first
    contours: Floats


class Outcome(NamedTuple):
    speaker: str
    is_wrong: bool
    is_wrong_rescored: bool


_TASKS = (Task("10 digits", 10, (DIGITS, PHRASES), "19%"), Task("36 words", 36, (PHRASES,), "14%"))


def speaker_folds(tokens: Sequence[Token]) -> Iterator[tuple[list[Token], list[Token], list[Token]]]:
    """Tokens to train on, to fit weights on and to score. `dev` always fits the weights, and is never scored."""
    dev = [token for token in tokens if token.split == "dev"]
    pooled = [token for token in tokens if token.split != "dev"]
    speakers = sorted({token.speaker for token in pooled})
    for fold in range(_FOLDS):
        held_out = set(speakers[fold::_FOLDS])
        training = [token for token in pooled if token.speaker not in held_out]
        yield training, dev, [token for token in pooled if token.speaker in held_out]


def _detectors(hmm: CepstralHmm, training: Sequence[Token], has_feature: Floats) -> dict[str, _Detector]:
    """They learn from the HMM's own alignments."""
    alignments = (hmm.aligned(token.vectors, token.word) for token in training)
    units = np.concatenate([each.units.repeat(np.diff(each.edges)) for each in alignments])
    targets = dict(zip(FEATURES, has_feature[:, units] > 0, strict=True))
    cues = np.vstack([token.cues for token in training])
    networks = [basic_network(cues, own) for own in targets.values()]
    rules = {f"rules-{name}": train_feature_network(name, cues, own).as_table() for name, own in targets.items()}
    return {"Fully connected": partial(basic_contours, networks), "24 fuzzy rules": partial(feature_contours, rules)}


def _nbest_lists(task: Task, heard: Sequence[Heard], has_feature: Floats) -> list[Solutions]:
    lists = []
    for token, hypotheses, contours in heard:
        if task.includes(token):
            best = [each for each in hypotheses if each.word < task.words][:NBEST]
            totals = np.array([each.log_likelihood for each in best])
            is_correct = np.array([each.word == token.word for each in best])
            segments = [segments_between(each.edges, each.units, contours, has_feature) for each in best]
            lists.append(Solutions(totals, is_correct, segments))
    return lists


def _outcomes(task: Task, parts: Sequence[Sequence[Heard]], has_feature: Floats) -> list[Outcome]:
    training, dev, scored = (_nbest_lists(task, part, has_feature) for part in parts)
    counts = histograms(with_the_answer(training), has_feature.shape[1], as_in_paper=True)
    ratios = log_ratios(counts, has_feature)
    weights = powell_weights(with_the_answer(dev), ratios, as_in_paper=True)
    speakers = [each.token.speaker for each in parts[-1] if task.includes(each.token)]
    return [
        Outcome(speaker, is_wrong(each), is_wrong_rescored(each, ratios, weights))
        for speaker, each in zip(speakers, scored, strict=True)
    ]


def _row(task: Task, networks: str, outcomes: Sequence[Outcome]) -> list[object]:
    """The interval draws speakers, because a few of them make most of the errors."""
    speakers = sorted({each.speaker for each in outcomes})
    alone = Counter(each.speaker for each in outcomes if each.is_wrong)
    rescored = Counter(each.speaker for each in outcomes if each.is_wrong_rescored)
    wrong = (f"{errors.total()} ({errors.total() / len(outcomes):.1%})" for errors in (alone, rescored))
    gain = fewer_errors([alone[each] for each in speakers], [rescored[each] for each in speakers])
    return [task.name, networks, len(speakers), len(outcomes), *wrong, gain, task.papers_gain]


def paper_setting(bench: Bench) -> str:
    pronunciations, tokens = telephone_words(bench)
    has_feature = shipped("en").table("has-feature")
    outcomes = defaultdict[tuple[Task, str], list[Outcome]](list)
    for parts in speaker_folds(tokens):
        training = parts[0]
        hmm = CepstralHmm(pronunciations, [each.vectors for each in training], [each.word for each in training])
        decoded = [[(token, hmm.nbest(token.vectors, len(pronunciations))) for token in part] for part in parts]
        for networks, detect in _detectors(hmm, training, has_feature).items():
            heard = [[Heard(token, found, detect(token.cues)) for token, found in part] for part in decoded]
            for task in _TASKS:
                outcomes[task, networks] += _outcomes(task, heard, has_feature)
    rows = [_row(task, networks, own) for (task, networks), own in outcomes.items()]
    header = ["Task", "Feature networks", "Speakers", "Tokens", "HMM alone", "Rescored", "Fewer errors", "Paper"]
    return table(header, rows)
