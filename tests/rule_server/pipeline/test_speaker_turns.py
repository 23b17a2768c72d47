"""Dividing utterances where the voice changes."""

from types import SimpleNamespace

from rule_server.languages.pronunciation import Word
from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.pronounce import Turn
from rule_server.pipeline.transcribe.speakers import timed_turn, turns_by_voice, with_speakers
from sonayomi_wire.v1.recognizer_pb2 import Options, Utterance


def turns_of(text, words, voices, unwritten=()):
    """Word n lasts from n + 1 to n + 2 s. One whose voice is None was not found."""
    turn = Turn(Utterance(text=text, start_seconds=0.5, end_seconds=9), dict(enumerate(Word(w, {}) for w in words)))
    found = {number: voice for number, voice in enumerate(voices) if voice is not None}
    path = [*(Phone("AH", "vowel", number + 1, number + 2, word=number) for number in found), *unwritten]
    timed = timed_turn(AlignedTurn(turn, [SimpleNamespace(path=path)]))
    for word, voice in zip(timed.words, found.values(), strict=False):
        word.voice = voice
    return [(each.speaker, each.text, each.start_seconds, each.end_seconds) for each in turns_by_voice([timed])]


def test_turns_keep_their_punctuation_and_speakers_are_numbered_as_they_first_speak():
    assert turns_of('Really? "Yes," I said.', ["Really", "Yes", "I", "said"], [7, 0, 7, 7]) == [
        ("speaker1", "Really?", 0.5, 2),
        ("speaker2", '"Yes,"', 2, 3),
        ("speaker1", "I said.", 3, 9),
    ]


def test_a_word_that_was_not_found_stays_with_its_sentence():
    turns = turns_of("Go on. I will.", ["Go", "on", "I", "will"], [0, None, None, 1])
    assert [text for _, text, *_ in turns] == ["Go on.", "I will."]


def test_speech_without_words_between_two_turns_stays_inside_the_nearer():
    turns = turns_of("Go on. I will.", ["Go", "on", "I", "will"], [0, None, None, 1], [Phone("AH", "vowel", 3.2, 3.9)])
    assert [times for _, _, *times in turns] == [[0.5, 2], [3.2, 9]]


def test_japanese_is_divided_without_spaces():
    turns = turns_of("赤いですか。はい。", ["赤い", "です", "か", "はい"], [0, 0, 0, 1])
    assert [text for _, text, *_ in turns] == ["赤いですか。", "はい。"]


def test_an_utterance_with_no_word_found_is_kept_whole():
    assert turns_of("Go on.", ["Go", "on"], [None, None]) == [("speaker1", "Go on.", 0.5, 9)]


def test_for_one_speaker_nothing_is_asked_of_the_signal_server():
    session = SimpleNamespace(job=SimpleNamespace(options=Options(speakers=1)))
    assert list(with_speakers(session, [Utterance(text="Go on.")], progress=0)) == []
