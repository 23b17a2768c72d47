from types import SimpleNamespace

import numpy as np
import pytest

from signal_server.decoding.phone_loop import estimate_bigram, transition_scores
from signal_server.decoding.phonotactics import weighed_occupancy
from signal_server.training.examples import Example
from signal_server.training.tables.phonotactics import phonotactics_of
from tests.support import loop_occupancy

UNITS = ["pau", "a", "b", "c", "d"]
PHRASES = ["abc", "abca", "cabc", "babc", "dbd", "dbda", "cdbd", "adbd"]
BIGRAM = estimate_bigram([[0, *map(UNITS.index, phrase), 0] for phrase in PHRASES], units=len(UNITS))
EXAMPLES = [Example(None, [], "", "", [[tuple(phrase)]]) for phrase in PHRASES]
PHONOTACTICS = phonotactics_of(EXAMPLES, SimpleNamespace(units=UNITS, bigram=BIGRAM))


@pytest.mark.parametrize("before", [[1], [1, 2], [3, 1, 2], [4, 4, 4, 4, 2]])
def test_the_chances_after_any_run_add_up_to_one(before):
    chances = [np.exp(PHONOTACTICS.log_chances_of([*before, unit])[-1]) for unit in range(len(UNITS))]
    assert sum(chances) == pytest.approx(1, abs=1e-5)


def test_without_weight_it_is_the_bigram_loop():
    likelihoods = np.random.default_rng(0).random((12, 9)) + 0.5
    likelihoods[0, 1:] = 0.0
    found = weighed_occupancy(likelihoods, BIGRAM.astype(float), 0.0, *PHONOTACTICS)
    assert found == pytest.approx(loop_occupancy(likelihoods, np.exp(transition_scores(BIGRAM))), abs=0.01)


@pytest.mark.parametrize(("first", "favoured", "other"), [(1, 3, 4), (4, 4, 3)])
def test_the_phoneme_before_last_decides_between_two_that_sound_alike(first, favoured, other):
    likelihoods = np.full((6, 9), 1e-9)
    likelihoods[range(4), [2 * first - 1, 2 * first, 3, 4]] = 1.0
    likelihoods[4, [5, 7]] = likelihoods[5, [6, 8]] = 1.0
    last = weighed_occupancy(likelihoods, np.zeros((5, 5)), 1.0, *PHONOTACTICS)[-1]
    assert last[2 * favoured] > 2 * last[2 * other]
