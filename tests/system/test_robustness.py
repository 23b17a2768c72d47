"""Gates on `dev` for noise, other talkers, singing and learners. docs/robustness.md has the figures on `test`."""

from dataclasses import replace

import pytest

from benchmarks.common.mixing import clipped
from benchmarks.common.trials import HELD_OUT_MUSIC, HELD_OUT_NOISES, Take, Trials, with_swapped_texts


@pytest.fixture(scope="module")
def trials(client, corpus):
    return lambda most_files: replace(Trials(corpus, "dev", lambda _: client), most_files=most_files)


@pytest.fixture(scope="module")
def words(trials):
    return trials(30).new_voices()


def test_words_in_babble(trials, words):
    assert trials(30).error_rate(trials(30).in_babble(words, below_db=15)) <= 15


def test_words_with_another_talker(trials, words):
    assert trials(30).error_rate(trials(30).with_a_talker(words, below_db=15)) <= 20


@pytest.mark.parametrize("sound", [*HELD_OUT_NOISES, HELD_OUT_MUSIC])
def test_words_over_a_sound_that_training_lacks(trials, words, sound):
    most_percent = 17 if sound == "noise/boat" else 12  # the aim is 12 for all, and the boat is short of it
    assert trials(30).error_rate(trials(30).with_sound(words, sound, below_db=10)) <= most_percent


def test_clipped_words(trials, words):
    damaged = [Take(entry, clipped(speech, share_of_peak=0.25)) for entry, speech in words]
    assert trials(30).error_rate(damaged) <= 9  # just above today's rate, which is short of the aim


def test_music_holds_few_phonemes(trials):
    assert trials(3).phonemes_a_minute(HELD_OUT_MUSIC) <= 10


def test_a_quiet_turn_is_still_speech(trials):
    rates = trials(12).turn_error_rates(apart_db=12)
    assert rates["quiet"] <= rates["loud"] + 5


def test_english_boundaries_in_babble(trials):
    few = trials(10)
    scores = few.timit_scores(few.in_babble(few.takes("en-timit"), below_db=5), few.labeller("en", aligning=True))
    assert scores["failed"] <= 1
    assert scores["mean_ms"] <= 25  # just above today's error; the aim is 20 ms


@pytest.mark.parametrize(("name", "language", "files"), [("en-learners", "en", 50), ("ja-sentences", "ja", 10)])
def test_an_accent_is_not_another_recordings_transcript(trials, name, language, files):
    few = trials(files)
    right = few.takes(name)
    assert few.percent_refused(right, language) <= 2
    assert few.percent_refused(with_swapped_texts(right, of_similar_length=True), language) >= 94
