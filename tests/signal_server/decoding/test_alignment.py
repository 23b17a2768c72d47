"""The dynamic programmes of alignment, against brute force and on made-up texts."""

import itertools

import numpy as np
import pytest

from signal_server.decoding.alignment.anchors import Heard, find_cuts, match_positions
from signal_server.decoding.alignment.word_graph import STRAY_SPEECH, Leniency, Pronunciation, WordGraph

WORDS = [[Pronunciation([1]), Pronunciation([2, 1], 0.5)], [Pronunciation([2])]]
PAUSE_COSTS = np.array([0.0, 1.0, 0.0])
SKIP_COST = 2.5
FRAMES = 7


def best_by_brute_force(scores, may_skip):
    """Every choice of pronunciations and pauses, with every division of the frames."""
    results = []
    for words in itertools.product(*([*word, None] if may_skip else word for word in WORDS)):
        for pauses in itertools.product((False, True), repeat=3):
            states = []
            cost = PAUSE_COSTS[list(pauses)].sum()
            for has_pause, word in zip(pauses, [*words, Pronunciation([])], strict=True):
                states += [0] * has_pause + [
                    state for unit in (word.units if word else ()) for state in (2 * unit - 1, 2 * unit)
                ]
                cost += word.cost if word else SKIP_COST
            for cuts in itertools.combinations(range(1, FRAMES), len(states) - 1) if states else ():
                path = np.repeat(states, np.diff([0, *cuts, FRAMES]))
                results.append((scores[range(FRAMES), path].sum() - cost, ((path + 1) // 2).tolist()))
    return max(results)[1]


@pytest.mark.parametrize("may_skip", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_word_graph_finds_the_best_path(seed, may_skip):
    scores = np.random.default_rng(seed).normal(0, 2, (FRAMES, 5))
    leniency = Leniency(np.full(2, SKIP_COST), np.ones(FRAMES + 1), 1e6, np.zeros(FRAMES)) if may_skip else None
    placed = WordGraph(WORDS, PAUSE_COSTS, leniency).best_path(scores)
    assert [each.unit for each in placed for _ in range(each.start, each.end)] == best_by_brute_force(scores, may_skip)


def test_too_few_frames_give_no_path():
    assert WordGraph(WORDS, PAUSE_COSTS).best_path(np.zeros((3, 5))) is None


def test_speech_that_fits_no_word_is_passed_over():
    scores = np.where(np.eye(7)[[1, 2, 5, 5, 6, 6, 3, 4]], 0.0, -9.0)
    placed = WordGraph(WORDS, PAUSE_COSTS, Leniency(np.full(2, 50.0), np.ones(9), 5.0, np.full(8, -1.0))).best_path(
        scores
    )
    assert [(each.unit, each.end) for each in placed] == [(1, 2), (STRAY_SPEECH, 6), (2, 8)]


def test_a_narrow_band_follows_the_text_past_errors_and_a_gap():
    random = np.random.default_rng(0)
    written = random.integers(1, 30, 3000)
    spoken = np.r_[0:1000, 1040:3000]
    heard = np.where(random.random(len(spoken)) < 0.2, 0, written[spoken])
    assert np.mean(match_positions(heard, written, band=200) == spoken) > 0.99


def test_cuts_fall_in_pauses_between_the_right_words():
    words = np.random.default_rng(0).integers(1, 30, (400, 5)).tolist()
    starts = [50 * word + 40 * (word // 10) for word in range(400)]
    heard = [
        Heard(unit, starts[word] + 10 * n, 40 * (n == 0 and word % 10 == 0))
        for word in range(400)
        for n, unit in enumerate(words[word])
    ]
    cuts = find_cuts(heard, words, frames=starts[-1] + 50)
    assert len(cuts) > 10
    assert all(cut.word % 10 == 0 and cut.frame == starts[cut.word] - 20 for cut in cuts[1:-1])


def test_pieces_stay_short_even_when_nothing_agrees():
    heard = [Heard(1, 10 * n, 0) for n in range(500)]
    cuts = find_cuts(heard, [[2, 3]] * 300, frames=30_000)
    assert 0 < np.diff([cut.frame for cut in cuts]).min() <= np.diff([cut.frame for cut in cuts]).max() <= 3500
    assert (np.diff([cut.word for cut in cuts]) >= 0).all()
