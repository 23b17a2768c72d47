import re

import numpy as np
import pytest
from hmmlearn.hmm import GaussianHMM

from benchmarks.methods.rescoring.cepstral_hmm import CepstralHmm, cepstral_vectors
from benchmarks.methods.rescoring.gain import fewer_errors, is_wrong, is_wrong_rescored
from benchmarks.methods.rescoring.paper_setting import speaker_folds
from benchmarks.methods.rescoring.telephone_words import Token, cut_words
from signal_server.acoustic.labels import Label
from signal_server.papers.rescoring.rescorer import BINS, CONTEXTS, segments_between
from signal_server.training.examples import Example
from signal_server.training.tables.rescoring_tables import Solutions, histograms, powell_weights

PRONUNCIATIONS = [[1, 2], [2, 1], [1, 3, 2]]


def spoken(units, lengths, random):
    """Each unit, and the pause, is a cloud around a corner of its own."""
    corners = 6 * np.eye(4)[np.repeat(units, lengths)]
    return (corners + random.normal(size=corners.shape)).astype(np.float32)


@pytest.fixture(scope="module")
def hmm():
    random = np.random.default_rng(0)
    words = [0, 1, 2] * 30
    chains = [[0, *PRONUNCIATIONS[word], 0] for word in words]
    vectors = [spoken(units, [3, *random.integers(7, 12, len(units) - 2), 3], random) for units in chains]
    return CepstralHmm(PRONUNCIATIONS, vectors, words)


def test_a_flat_start_learns_words_and_their_phonemes_edges(hmm):
    random = np.random.default_rng(1)
    best, *others = hmm.nbest(spoken([0, 1, 3, 2, 0], [4, 9, 6, 12, 5], random), 5)
    assert (best.word, best.units.tolist(), best.edges.tolist()) == (2, [0, 1, 3, 2, 0], [0, 4, 13, 19, 31, 36])
    assert len(others) == 2
    without_pauses = hmm.nbest(spoken([2, 1], [4, 4], random), 5)
    assert [each.word for each in without_pauses] == [1, 0]  # the third needs nine frames
    assert without_pauses[0].units.tolist() == [2, 1]


def test_a_words_likelihood_matches_hmmlearn(hmm):
    vectors = spoken([0, 1, 2, 0], [4, 9, 9, 4], np.random.default_rng(2))
    states = 8
    judge = GaussianHMM(states)
    judge.startprob_ = np.eye(states)[0]
    judge.means_ = hmm.means[:states]
    judge.covars_ = hmm.variances[:states]
    transitions = np.exp(hmm.log_transitions[:states, :states])
    transitions[-1, 0] = 1 - transitions[-1, -1]  # its rows must sum to 1
    judge.transmat_ = transitions
    assert hmm.aligned(vectors, 0).log_likelihood == pytest.approx(judge.decode(vectors)[0], abs=0.01)


def test_cepstral_vectors_are_the_papers_27_and_ignore_the_level():
    samples = np.random.default_rng(0).normal(size=3200).astype(np.float32)
    assert cepstral_vectors(samples).shape == (20, 27)
    assert cepstral_vectors(samples / 100) == pytest.approx(cepstral_vectors(samples), abs=1e-3)


def test_words_are_cut_with_a_little_of_the_pause_beside_them():
    times = [("pau", 0, 0.5), ("EY", 0.5, 0.7), ("T", 0.7, 0.8), ("UW", 0.8, 0.95), ("pau", 0.95, 1)]
    words = [[("AH",), ("EY",)], [("T", "UW")]]
    example = Example(np.ones(16000, np.int16), [Label(*each) for each in times], "speaker", "set", words)
    assert [(cut.said, len(cut.samples)) for cut in cut_words(example)] == [(("EY",), 4800), (("T", "UW"), 4800)]


def test_each_speaker_outside_dev_is_scored_once_and_by_models_that_never_heard_them():
    splits = ["train"] * 5 + ["dev"] * 2 + ["test"] * 2
    tokens = [Token(0, str(number), "set", split, None, None) for number, split in enumerate(splits)]
    folds = [[{token.speaker for token in part} for part in parts] for parts in speaker_folds(tokens)]
    assert sorted(speaker for *_, scored in folds for speaker in scored) == list("0123478")
    assert not any(scored & (training | dev) or training & dev for training, dev, scored in folds)


def solution(units, presence):
    edges = np.arange(len(units) + 1)
    return segments_between(edges, np.array(units), np.full((4, len(units)), presence), np.zeros((4, 3)))


def test_the_paper_counts_every_segment_of_a_wrong_solution():
    lists = [Solutions(np.zeros(2), np.array([True, False]), [solution([1, 1], 0), solution([1, 2], 0)])]
    assert histograms(lists, 3)[1, 0].sum() == 1
    assert histograms(lists, 3, as_in_paper=True)[1, 0].sum() == 2


def test_the_papers_weights_mend_what_the_cautious_ones_leave():
    ratios = np.broadcast_to(np.linspace(-3, 3, BINS), (4, 3, CONTEXTS, BINS))
    good, bad = solution([1], 1), solution([2], 0)
    mendable = Solutions(np.array([1.0, 0]), np.array([False, True]), [bad, good])
    misleading = Solutions(np.array([1.0, 0]), np.array([True, False]), [bad, good])
    lists = [mendable] * 4 + [misleading]
    assert is_wrong(mendable)
    assert is_wrong_rescored(mendable, ratios, powell_weights(lists, ratios))
    assert not is_wrong_rescored(mendable, ratios, powell_weights(lists, ratios, as_in_paper=True))


def test_the_gain_is_relative_and_its_interval_is_paired():
    before = [True] * 400 + [False] * 600
    assert fewer_errors(before, before) == "0% (0 to 0)"
    after = [False] * 100 + before[100:]
    gain, low, high = map(int, re.findall(r"-?\d+", fewer_errors(before, after)))
    assert (gain, low, high) == (25, pytest.approx(21, abs=1), pytest.approx(29, abs=1))  # 1.96 √(¼ · ¾ / 400) is 4.2%
