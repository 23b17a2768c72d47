"""Boundaries as medians over all timings."""

import itertools

import numpy as np
import pytest

from signal_server.decoding.alignment.timing import chain_occupancy, retimed
from signal_server.decoding.alignment.word_graph import Placed

USUAL_FRAMES = np.full(3, 10.0, dtype=np.float32)  # as a model's table has them


def test_the_occupancy_matches_brute_force():
    likelihoods = np.random.default_rng(0).random((6, 4))
    stays = np.array([0.9, 0.5, 0.7, 0.3])
    skips = np.array([0.4, 0, 0.8, 0])

    def step(before, state):
        if before == state:
            return stays[state]
        passed = {1: 1.0, 2: skips[state - 1]}.get(state - before, 0.0)
        return (1 - stays[before] if before >= 0 else 1) * passed * (1 - skips[state])

    expected = np.zeros_like(likelihoods)
    for path in itertools.product(range(4), repeat=6):
        steps = np.prod([step(*pair) for pair in itertools.pairwise((-1, *path))]) * (path[-1] == 3)
        expected[range(6), path] += steps * likelihoods[range(6), path].prod()
    columns = np.arange(4).repeat(2).reshape(4, 2)
    firsts = np.zeros(6, int)
    ends = np.full(6, 4)
    found = chain_occupancy(likelihoods, columns, stays, skips, firsts, ends)
    assert found == pytest.approx(expected / expected.sum(axis=1, keepdims=True))


def edges(placed, emissions, *, is_noisy=False):
    timed = retimed(placed, emissions, np.zeros(len(emissions)), USUAL_FRAMES, is_noisy=is_noisy)
    return [(each.unit, each.end) for each in timed]


def test_a_clear_edge_stays_and_an_unclear_one_is_shared_out():
    placed = [Placed(1, 0, 6), Placed(2, 6, 20)]
    emissions = np.zeros((20, 5))
    assert edges(placed, emissions) == [(1, 10), (2, 20)]
    emissions[6:, 1:3] = emissions[:6, 3:] = -9
    assert edges(placed, emissions) == [(1, 6), (2, 20)]


def test_a_pause_that_noise_suggested_vanishes_only_in_noise():
    placed = [Placed(1, 0, 2), Placed(0, 2, 18), Placed(2, 18, 20)]
    emissions = np.zeros((20, 5))
    emissions[2:18, 0] = 3
    assert [unit for unit, _ in edges(placed, emissions)] == [1, 0, 2]
    assert edges(placed, emissions, is_noisy=True) == [(1, 10), (2, 20)]


def test_a_crowded_path_stays_as_it_is():
    assert edges([Placed(1, 0, 2), Placed(2, 2, 4)], np.zeros((4, 5))) == [(1, 2), (2, 4)]
