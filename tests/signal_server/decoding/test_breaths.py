"""Pauses inside a word, on made-up network scores."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.states import front_state, rear_state, state_count
from signal_server.decoding.alignment.conditions import conditions_of
from signal_server.decoding.alignment.forced_alignment import ForcedAligner
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.alignment.word_graph import Detour, Pronunciation, WordGraph
from sonayomi_wire.v1.signal_pb2 import Transcript

UNITS = ["pau", "a", "a:", "k", "N", "cl"]


def aligned(words, heard, *, units=UNITS, keeps_every_word=False):
    """`heard` is like "k=50 a=200", in ms. The result has the same form, with each phoneme's word after a slash."""
    states = []
    for name, ms in (each.split("=") for each in heard.split()):
        unit = units.index(name)
        half = int(ms) // 20
        states += [front_state(unit)] * half + [rear_state(unit)] * half
    scores = np.where(np.eye(state_count(len(units)))[states], 0.0, -12.0).astype(np.float32)
    transcript = Transcript(keeps_every_word=keeps_every_word)
    for word in words:
        transcript.words.add().pronunciations.add(phonemes=word.split())
    bigram = np.full((len(units), len(units)), -np.log(len(units)))
    model = SimpleNamespace(units=units, tables={}, bigram=bigram, acoustic=SimpleNamespace(frame_ms=10))
    forced = ForcedAligner(model, Lexicon(units, transcript, is_for_aligning=True), FrameScores(scores, scores))
    path = forced.align(range(len(words)), conditions_of(np.full(len(states), -40.0), (), None))
    return " ".join(
        f"{x.phoneme}={x.span.end_ms - x.span.start_ms:.0f}" + (f"/{x.word}" if x.HasField("word") else "")
        for x in path
    )


def test_a_breath_between_two_moras_is_a_pause():
    found = aligned(["k a N k a"], "k=60 a=200 pau=300 N=100 pau=200 k=60 a=200")
    assert found == "k=60/0 a=200/0 pau=300 N=100/0 pau=200 k=60/0 a=200/0"


@pytest.mark.parametrize(("words", "last"), [(["k a: k a"], 0), (["k a:", "k a"], 1)])
def test_a_breath_halves_a_long_vowel(words, last):
    found = aligned(words, "k=60 a=400 pau=300 a=100 k=60 a=200")
    assert found == f"k=60/0 a=400/0 pau=300 a=100/0 k=60/{last} a=200/{last}"


def test_a_breath_halves_the_last_vowel_of_all():
    assert aligned(["k a:"], "k=60 a=400 pau=300 a=100") == "k=60/0 a=400/0 pau=300 a=100/0"


def test_a_short_silence_is_no_breath():
    found = aligned(["k a k a"], "k=60 a=200 pau=120 k=60 a=200")
    # The scores do not say which neighbour the silence belongs to.
    assert [each.split("=")[0] for each in found.split()] == ["k", "a", "k", "a"]
    assert aligned(["k a:"], "k=60 a=200 pau=120 a=200") == "k=60/0 a:=520/0"


def test_no_breath_parts_a_consonant_from_its_vowel():
    assert "pau" not in aligned(["a k a k a"], "a=200 k=200 pau=160 a=200 k=200 a=200")


def test_the_long_hold_of_a_geminate_is_no_breath():
    assert "pau" not in aligned(["a cl k a"], "a=200 cl=100 pau=160 k=200 a=200")


def test_a_phonemic_symbol_stays_whole():
    assert aligned(["a:", "k"], "a=400 pau=160 a=400 k=60") == "a=400/0 pau=160 a=400/0 k=60/1"
    assert aligned(["a:", "k"], "a=400 pau=160 a=400 k=60", keeps_every_word=True) == "a:=960/0 k=60/1"


def test_a_language_without_moras_has_no_pause_in_a_word():
    assert "pau" not in aligned(["k a k a"], "k=60 a=200 pau=200 k=60 a=200", units=["pau", "a", "k"])


@pytest.mark.parametrize("seed", range(20))
def test_detours_are_taken_as_brute_force_would_take_them(seed):
    frames = 10
    detours = [Detour(0, [3], 0.5), Detour(0, [4], 1.0), Detour(1, [3], 0.2)]
    scores = np.random.default_rng(seed).normal(0, 2, (frames, 9))
    scores[:, 0] = -100
    results = []
    for taken in itertools.product((False, True), repeat=3):
        units = [1, *[3] * taken[0], *[4] * taken[1], 2, *[3] * taken[2]]
        states = [state for unit in units for state in (front_state(unit), rear_state(unit))]
        cost = sum(detour.cost for detour in itertools.compress(detours, taken))
        for cuts in itertools.combinations(range(1, frames), len(states) - 1):
            path = np.repeat(states, np.diff([0, *cuts, frames]))
            results.append((scores[range(frames), path].sum() - cost, ((path + 1) // 2).tolist()))
    placed = WordGraph([[Pronunciation([1, 2])]], np.zeros(2), detours_in=lambda _: detours).best_path(scores)
    assert [each.unit for each in placed for _ in range(each.start, each.end)] == max(results)[1]
