import numpy as np
import pytest
import torch
from hmmlearn.hmm import CategoricalHMM

from signal_server.papers.rescoring.cues import CUES
from signal_server.papers.rescoring.fuzzy_network import FuzzyRules
from signal_server.papers.rescoring.rescorer import BINS, CONTEXTS, Segments, backed_off, log_ratios
from signal_server.papers.vector_quantisation import Shares, lbg_codebooks, quantise
from signal_server.papers.word_decoders.verifying import NO_STAGE, Verifier
from signal_server.training.tables.baum_welch import log_likelihood, train_hmm
from signal_server.training.tables.feature_networks import train_feature_network
from signal_server.training.tables.rescoring_tables import Solutions, powell_weights

CODES = 5
RANDOM = np.random.default_rng(0)
SEQUENCES = [np.sort(RANDOM.integers(CODES, size=length)) for length in RANDOM.integers(3, 12, size=30)]
TOKENS = [Shares(codes[:, None], np.ones((len(codes), 1))) for codes in SEQUENCES]


def independent(hmm, iterations=1):
    """hmmlearn has no way out of a model, so a fourth state stands for that, with a code of its own."""
    other = CategoricalHMM(4, n_features=CODES + 1, n_iter=iterations, tol=-np.inf, init_params="", params="te")
    other.startprob_ = np.eye(4)[0]
    other.transmat_ = np.diag([*hmm.stays, 1]) + np.diag(1 - hmm.stays, 1)
    other.emissionprob_ = np.block([[hmm.outputs, np.zeros((3, 1))], [np.eye(CODES + 1)[-1]]])
    return other


def ended(codes):
    return np.append(codes, [CODES, CODES])[:, None]


def test_hard_vq_training_and_scores_match_hmmlearn():
    ours = train_hmm(TOKENS, CODES, prior_frames=0)
    theirs = independent(train_hmm(TOKENS, CODES, prior_frames=0, iterations=0), iterations=7)
    theirs.fit(np.vstack(list(map(ended, SEQUENCES))), [len(codes) + 2 for codes in SEQUENCES])
    assert ours.outputs == pytest.approx(theirs.emissionprob_[:3, :CODES], abs=1e-6)
    assert ours.stays == pytest.approx(theirs.transmat_.diagonal()[:3], abs=1e-6)
    assert log_likelihood(ours, TOKENS[0]) == pytest.approx(theirs.score(ended(SEQUENCES[0])))


def test_the_searchs_viterbi_score_matches_hmmlearn():
    hmm = train_hmm(TOKENS, CODES)
    token = TOKENS[1]
    scores = np.log(token.likelihoods(hmm.outputs)).astype(np.float32, order="C")
    verifier = Verifier(scores, np.array([0, 3]), np.log(np.column_stack([hmm.stays, 1 - hmm.stays])))
    start = np.array([[0.0] + [-np.inf] * scores.shape[1]])
    zero = np.array([0])
    ours = verifier.extend(start, zero, zero, np.array([NO_STAGE]), least=-np.inf, only_peaks=False)[0, -1]
    assert ours == pytest.approx(independent(hmm).decode(ended(SEQUENCES[1]))[0], abs=1e-4)


def test_lbg_finds_clusters_and_fuzzy_shares_follow_their_formula():
    centres = np.array([[x, y] for x in (0, 40) for y in (0, 10)], dtype=np.float32)
    vectors = (centres.repeat(200, axis=0) + RANDOM.normal(size=(800, 2))).astype(np.float32)
    (_, coarse), (four, fine), (eight, _) = (next(books) for books in [lbg_codebooks(vectors)] * 3)
    assert sorted(four.round().tolist()) == centres.tolist()
    assert (coarse, fine) == (pytest.approx(27, rel=0.1), pytest.approx(2, rel=0.15))
    codes, shares = quantise(vectors[:1], eight, is_fuzzy=True)
    distances = np.linalg.norm(eight - vectors[0], axis=1)
    assert codes[0].tolist() == distances.argsort()[:6].tolist()
    near = np.sort(distances)[:6]
    assert shares[0] == pytest.approx([1 / sum((own / near) ** (2 / (1.6 - 1))) for own in near], rel=0.01)
    assert quantise(vectors[:1], eight, is_fuzzy=False).codes.tolist() == [[distances.argmin()]]


def test_lukasiewicz_conjunction_and_the_centre_of_gravity():
    rules = FuzzyRules(
        torch.tensor([[0, 1], [0, 1]]), torch.zeros(2, 2), torch.tensor([[1.0, 1], [1, -1]]), torch.tensor([1.0, 0.2])
    )
    frames = torch.tensor([[0.9, 0.7], [0.2, 0.5]]).logit()
    assert rules.truths(frames).numpy() == pytest.approx(np.array([[0.6, 0.2], [0, 0]]), abs=1e-6)
    assert rules.outputs(frames).tolist() == pytest.approx([(0.6 + 0.2 * 0.2) / 0.8, 0.5], abs=0.01)
    assert rules.outputs_without_each(frames)[0].tolist() == pytest.approx([0.2, 1], abs=0.03)


def test_a_network_keeps_its_prior_rules_is_pruned_and_learns_what_they_lack():
    cues = RANDOM.normal(size=(4000, len(CUES))).astype(np.float32)
    is_present = cues[:, 7] > 0
    rules = train_feature_network("stop", cues, is_present, steps=120)
    assert np.mean((rules.outputs(torch.from_numpy(cues)).numpy() > 0.5) == is_present) > 0.95
    printed = list(rules.in_words("stop"))
    assert len(printed) == 24
    assert CUES[7][0] in printed[0]
    assert any("valley in power is" in line and "sharpest rise" in line and line.endswith("0.99") for line in printed)


def test_only_a_sparse_histogram_backs_off():
    broader = np.array([0.5, 0.5])
    assert backed_off(np.array([10.0, 0]), broader) == pytest.approx([0.6, 0.4])
    assert backed_off(np.array([999.0, 0]), broader) == pytest.approx([1, 0], abs=1e-3)
    counts = np.zeros((2, 4, 3, CONTEXTS, BINS))
    counts[0, 0, 1, 0, -1] = counts[1, 0, 1, 0, 0] = 500
    ratios = log_ratios(counts, np.array([[0, 1, 1]] * 4))[0]
    assert ratios[1, 0, -1] > ratios[1, 5, -1] > ratios[2, 5, -1] > 0 == ratios[0, 0, -1]


def test_powell_weighs_the_feature_that_tells_right_from_wrong():
    ratios = np.broadcast_to(np.linspace(-3, 3, BINS), (4, 1, CONTEXTS, BINS))

    def solution(telling_bin):
        bins = np.array([[0], [telling_bin], [0], [0]]) + RANDOM.integers(4, size=(4, 1))
        return Segments(np.zeros(1, int), np.arange(2), np.zeros((4, 1), int), bins / BINS, bins)

    lists = [Solutions(RANDOM.normal(0, 3, 2), np.array([True, False]), [solution(6), solution(0)]) for _ in range(400)]
    weights = powell_weights(lists, ratios)
    assert weights[1] > 1 + 2 * max(np.delete(weights, 1))


def test_weights_that_mend_nothing_are_cut_until_they_spoil_nothing():
    ratios = np.broadcast_to(np.linspace(-3, 3, BINS), (4, 1, CONTEXTS, BINS))
    good, bad = (
        Segments(np.zeros(1, int), np.arange(2), np.zeros((4, 1), int), np.zeros((4, 1)), np.full((4, 1), each))
        for each in (BINS - 1, 0)
    )
    agreeing = [Solutions(np.array([0.1, 0]), np.array([True, False]), [good, bad])] * 100
    misled = Solutions(np.array([0.1, 0]), np.array([True, False]), [bad, good])
    assert 6 * powell_weights(agreeing, ratios).sum() > 0.1 >= 6 * powell_weights([*agreeing, misled], ratios).sum() > 0
