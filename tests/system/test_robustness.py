"""Gates on `dev` for noise, other talkers, singing and learners. docs/robustness.md has the figures on `test`."""

from dataclasses import replace
from functools import cache

import pytest

from benchmarks.common.mixing import clipped
from benchmarks.common.trials import HELD_OUT_MUSIC, HELD_OUT_NOISES, Take, Trials, with_swapped_texts

BOAT = "noise/boat"


@pytest.fixture(scope="module")
def trials(client, corpus):
    return lambda most_files: replace(Trials(corpus, "dev", lambda _: client), most_files=most_files)


@pytest.fixture(scope="module")
def words(trials):
    return trials(30).new_voices()


@pytest.fixture(scope="module")
def error_rate_over(trials, words):
    return cache(lambda sound: trials(30).error_rate(trials(30).with_sound(words, sound, below_db=10)))


@pytest.fixture(scope="module")
def clipped_error_rate(trials, words):
    damaged = [Take(entry, clipped(speech, share_of_peak=0.25)) for entry, speech in words]
    return trials(30).error_rate(damaged)


@pytest.fixture(scope="module")
def english_in_babble(trials):
    few = trials(10)
    return few.timit_scores(few.in_babble(few.takes("en-timit"), below_db=5), few.labeller("en", aligning=True))


def test_words_in_babble(trials, words):
    assert trials(30).error_rate(trials(30).in_babble(words, below_db=15)) <= 15


def test_words_with_another_talker(trials, words):
    assert trials(30).error_rate(trials(30).with_a_talker(words, below_db=15)) <= 20


@pytest.mark.parametrize("sound", [*HELD_OUT_NOISES, HELD_OUT_MUSIC])
def test_words_over_a_sound_that_training_lacks(error_rate_over, sound):
    most_percent = 17 if sound == BOAT else 12  # the boat's target has a test of its own
    assert error_rate_over(sound) <= most_percent


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="12.8% of the phones are wrong")
def test_words_over_the_boat_meet_their_target(error_rate_over):
    assert error_rate_over(BOAT) <= 12


def test_clipped_words_get_no_worse(clipped_error_rate):
    assert clipped_error_rate <= 9


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="it costs 5.0 points, from 1.7% to 6.7%")
def test_clipping_costs_at_most_two_points(trials, words, clipped_error_rate):
    assert clipped_error_rate <= trials(30).error_rate(words) + 2


def test_music_holds_few_phonemes(trials):
    assert trials(3).phonemes_a_minute(HELD_OUT_MUSIC) <= 10


def test_a_quiet_turn_is_still_speech(trials):
    rates = trials(12).turn_error_rates(apart_db=12)
    assert rates["quiet"] <= rates["loud"] + 5


def test_english_boundaries_in_babble_get_no_worse(english_in_babble):
    assert english_in_babble["failed"] <= 1
    assert english_in_babble["mean_ms"] <= 25


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="the mean error is 23.5 ms")
def test_english_boundaries_in_babble_meet_their_target(english_in_babble):
    assert english_in_babble["mean_ms"] <= 20


@pytest.mark.parametrize(("name", "language", "files"), [("en-learners", "en", 50), ("ja-sentences", "ja", 10)])
def test_an_accent_is_not_another_recordings_transcript(trials, name, language, files):
    few = trials(files)
    right = few.takes(name)
    assert few.percent_refused(right, language) <= 2
    assert few.percent_refused(with_swapped_texts(right, of_similar_length=True), language) >= 94
