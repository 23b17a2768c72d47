"""An overlapping conversation on two channels, from the corpus's dev split, in every timed format."""

import pytest

from benchmarks.common.conversations import FORMATS, conversation, sentences_in_turn, write_conversation
from benchmarks.common.rooms import placing_of
from benchmarks.conversation.speakers import aligned_in_one_room
from benchmarks.labelling.interviews import score_format
from sonayomi import read_transcript


def test_words_have_peoples_times_and_the_right_speaker(client, corpus):
    assert score_format(client, corpus, "TextGrid", split="dev") >= 90


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_turns(corpus, tmp_path, form):
    talk = conversation(sentences_in_turn(corpus, "dev"), turns=8, overlap_seconds=1.2)
    turns = read_transcript(write_conversation(talk, form, tmp_path)[1], language="en").utterances
    assert [(turn.speaker, turn.text) for turn in turns] == [(turn.speaker, turn.text) for turn in talk.turns]
    assert [turn.start for turn in turns] == pytest.approx([turn.start for turn in talk.turns], abs=1e-3)


@pytest.fixture(scope="module")
def with_a_leak(client, corpus):
    return aligned_in_one_room(client, corpus, "dev", leak_db=8, sentences=12)


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="3 of 109 words are, and 2 with no leak at all")
def test_no_word_is_placed_on_a_voice_that_leaks_in(with_a_leak):
    talk, reading = with_a_leak
    assert placing_of(talk.words, reading.words).on_the_other <= 1


def test_a_leak_misplaces_at_most_one_more_word_and_raises_no_doubt(client, corpus, with_a_leak):
    talk, reading = with_a_leak
    _, apart = aligned_in_one_room(client, corpus, "dev", leak_db=60, sentences=12)
    more_percent = placing_of(talk.words, reading.words).on_the_other - placing_of(talk.words, apart.words).on_the_other
    assert round(more_percent / 100 * len(talk.words)) <= 1
    assert "not-written" not in [doubt.kind for doubt in reading.doubts]


def test_on_one_channel_the_others_words_are_not_missing_from_ones_own_turn(client, corpus):
    talk, reading = aligned_in_one_room(client, corpus, "dev", leak_db=None, sentences=8)
    assert "not-written" not in [doubt.kind for doubt in reading.doubts]
    assert placing_of(talk.words, reading.words).in_place >= 65
