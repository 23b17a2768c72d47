"""The papers' small networks, their input and their targets."""

import numpy as np
import pytest
import torch
from scipy import signal

from signal_server.measuring.cepstra import lpc_cepstra
from signal_server.papers.small_networks.networks import Design, SmallNetwork
from signal_server.papers.small_networks.tokens import placed_by_end
from signal_server.training.small_networks.fitting import Tokens, error_of, fuzzy_targets, nearest_squared_distances
from signal_server.training.small_networks.labelled_tokens import scanner_placing


def test_cepstra_of_a_known_filter_and_the_delta_of_a_known_rise():
    noise = np.random.default_rng(0).normal(size=32000)
    samples = signal.lfilter([1], [1, -0.8], noise) * np.exp(np.arange(32000) / 160 * 0.01)
    found = lpc_cepstra(samples.astype(np.float32))[5:-5].mean(axis=0)
    assert found[1:5] == pytest.approx([0.8**n / n for n in range(1, 5)], abs=0.03)
    assert found[0] == pytest.approx(0.02 * 3, abs=0.01)
    assert np.isfinite(lpc_cepstra(np.zeros(500, dtype=np.float32))).all()


@pytest.mark.parametrize("architecture", ["tdnn", "tsnn-simple", "tsnn-tied", "tsnn-compressed"])
def test_only_the_tdnn_cannot_tell_when_something_happens(architecture):
    torch.manual_seed(0)
    tokens = torch.zeros(2, 16, 15)
    tokens[0, :, 6] = tokens[1, :, 8] = torch.randn(16)
    early, late = SmallNetwork(Design([["b", "d"]], architecture)).activations(tokens)
    assert np.allclose(early, late, atol=1e-6) == (architecture == "tdnn")


def test_each_sub_phoneme_has_a_network_to_itself():
    network = SmallNetwork(Design([["a"]], "sub-phoneme", 11, sub_phonemes=3))
    network(torch.randn(4, 16, 11))[:, 1].sum().backward()
    assert [bool(part.any()) for part in network.first.weight.grad.chunk(3)] == [False, True, False]


@pytest.mark.parametrize(
    ("parts", "samples", "centres"),
    [(1, 2, [(0, 33), (0, 67)]), (2, 2, [(0, 20), (0, 40), (1, 60), (1, 80)]), (3, 1, [(0, 16.7), (1, 50), (2, 83.3)])],
)
def test_sub_phonemes_are_sampled_as_in_table_1(parts, samples, centres):
    place = scanner_placing(Design([["a"]], "sub-phoneme", 11, parts), samples=samples, shifts_frames=[0])
    assert [(part, round(frames[5] + 0.5, 1)) for _, part, frames in place("a", 0, 100)] == centres


def test_a_normalised_token_holds_a_consonant_of_any_length_in_the_same_frames():
    for length, frames in zip((3, 20), placed_by_end(np.array([50, 50]), 15, np.array([3, 20])), strict=True):
        assert np.flatnonzero((frames + 0.5 > 50 - length) & (frames + 0.5 < 50)).tolist() == list(range(3, 10))


def test_fuzzy_targets_fall_with_the_distance_to_each_classs_nearest_sample():
    torch.manual_seed(0)
    classes = torch.arange(30) % 3
    pool = Tokens(torch.randn(30, 16, 7), classes, classes * 0)
    exact = [[min((a - b).square().sum() for b in pool.tokens[classes == n]) for n in range(3)] for a in pool.tokens]
    assert nearest_squared_distances(pool, 3).numpy() == pytest.approx(np.array(exact), rel=1e-3)
    fewer = nearest_squared_distances(pool, 3, preselected=2).numpy() - np.array(exact)
    assert fewer.min() > -0.1
    assert fewer.max() > 1
    targets = fuzzy_targets(pool, 4)
    assert targets[torch.arange(30), classes].eq(1).all()
    assert not targets[:, 3].any()
    assert np.corrcoef(targets[:, :3].log().ravel(), np.ravel(exact))[0, 1] == pytest.approx(-1)


def test_mcclellands_error_stresses_large_mistakes():
    logits = torch.tensor([[np.log(9)]])
    targets = torch.zeros(1, 1)
    assert error_of(logits, targets, "squared").item() == pytest.approx(0.81)
    assert error_of(logits, targets, "mcclelland").item() == pytest.approx(-np.log(1 - 0.81), abs=1e-3)
