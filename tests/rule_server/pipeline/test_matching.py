"""Which of an earlier result's words a changed transcript still has."""

import pytest

from rule_server.languages.pronunciation import Word
from rule_server.pipeline.corrections.earlier import EarlierWord
from rule_server.pipeline.corrections.matching import Slot, match_speakers, match_words
from rule_server.pipeline.pronounce import Turn
from sonayomi_wire.v1.recognizer_pb2 import Utterance


def matched(old, *utterances):
    """Earlier word number n lasts from second n to the next. The result has each one's new place, or None."""
    words = [EarlierWord(text, [], place, place + 1, False) for place, text in enumerate(old.split())]
    turns = [Turn(utterance) for utterance in utterances]
    slots = [Slot(turn, 0, Word(text, {})) for turn in turns for text in turn.utterance.text.split()]
    matches = match_words(words, slots)
    return [matches.get(place) for place in range(len(words))]


@pytest.mark.parametrize(
    ("old", "new", "places"),
    [
        ("teh red moon", "The RED moon", [None, 1, 2]),
        ("red moon", "moon rise", [None, 0]),
        ("a b a b a b a b", "a c a b a b a d", [0, None, 2, 3, 4, 5, 6, None]),
        ("the moon", "one two three the moon four five six", [3, 4]),
        ("a b c the d e f", "g h i the j k l", [None] * 7),
    ],
)
def test_words_are_matched_by_text_and_order(old, new, places):
    assert matched(old, Utterance(text=new)) == places


def test_a_word_must_be_near_its_utterance():
    assert matched("yes yes yes yes yes", Utterance(text="yes", start_seconds=3, end_seconds=4)) == [None] * 3 + [
        0,
        None,
    ]
    assert matched("yes", Utterance(text="yes", start_seconds=1.5, end_seconds=4)) == [0]
    assert matched("yes", Utterance(text="yes", start_seconds=9, end_seconds=10)) == [None]


def test_speakers_are_matched_by_name_and_then_by_their_words():
    old = {"A": ["yes"], "B": ["red", "moon"], "C": ["no"]}
    assert match_speakers(old, {"A": ["well"], "Bea": ["red", "moon"], "D": ["maybe"]}) == {"A": "A", "B": "Bea"}
    assert match_speakers({"": ["yes"]}, {"A": ["no"]}) == {"": "A"}
