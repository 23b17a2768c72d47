"""Gates on real conversation, so that training for another condition cannot spoil it unseen.

docs/conversation.md has the figures. A target that is missed has a looser test beside it, against getting worse.
"""

import pytest

from benchmarks.conversation.doubts import doubts_in_100_words, percent_doubted, vocabulary_of, wrong_words_doubted
from benchmarks.conversation.talk import (
    SETS,
    Alignment,
    median_filler_ms,
    percent_of_silence_in_speech,
    percent_of_voice_in_pauses,
    phonemes_a_minute_of_people,
    talks_in,
)


def missed(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


@pytest.fixture(scope="module")
def calls(corpus):
    return talks_in(corpus, "calls")


@pytest.fixture(scope="module")
def readings(client, calls):
    return [talk.aligned_by(client) for talk in calls]


@pytest.fixture(scope="module")
def alignments(readings):
    return [Alignment.of(reading) for reading in readings]


@pytest.fixture(scope="module")
def wrong_words(client, corpus, calls):
    return wrong_words_doubted(client, calls, vocabulary_of(talk for name in SETS for talk in talks_in(corpus, name)))


def test_little_voice_is_called_a_pause(corpus, calls, alignments):
    assert percent_of_voice_in_pauses(corpus, calls, alignments) <= 3


def test_real_pauses_are_still_found(calls, alignments):
    assert percent_of_silence_in_speech(calls, alignments) <= 8


def test_fillers_keep_their_length(alignments):
    assert median_filler_ms(alignments) >= 220


def test_a_right_transcript_gets_few_doubts(readings):
    assert doubts_in_100_words(readings) <= 2.5


@pytest.mark.parametrize("least_percent", [65, pytest.param(80, marks=missed("75% do"))])
def test_wrong_words_get_a_doubt(wrong_words, least_percent):
    assert percent_doubted(wrong_words) >= least_percent


def test_long_wrong_words_get_a_doubt(wrong_words):
    assert percent_doubted(wrong_words, fewest_letters=5) >= 80


@pytest.mark.parametrize(
    ("language", "most"), [("ja", 60), ("en", 75), pytest.param("en", 60, marks=missed("there are 64"))]
)
def test_laughs_coughs_and_breaths_hold_few_phonemes(client, corpus, language, most):
    assert phonemes_a_minute_of_people(client, corpus, language) <= most
