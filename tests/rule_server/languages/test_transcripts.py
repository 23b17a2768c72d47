"""From text to pronunciations."""

import unicodedata

import pytest

from rule_server.languages.loading import load_language
from rule_server.languages.transcripts.reader import TranscriptReader
from sonayomi import InputError

JAPANESE, ENGLISH = (TranscriptReader(load_language(code)) for code in ("ja", "en"))


def usual(reader, text, *entries):
    words = reader.from_text(text, reader.dictionary(entries))
    return " ".join(phoneme for word in words for phoneme in next(iter(word.pronunciations)))


def ways(reader, text):
    (word,) = reader.from_text(text, {})
    return {" ".join(phonemes) for phonemes in word.pronunciations}


@pytest.mark.parametrize(
    ("text", "phonemes"),
    [
        ("私は駅へ本を", "w a t a sh i w a e k i e h o N o"),
        ("３００円", "s a N by a k u e N"),
        ("NHK", "e n u e i ch i k e i"),
        ("ヴァイオリン、ティー", "v a i o r i N t i i"),
        ("きって", "k i cl t e"),
        ("ｶﾞｯｺｰ", "g a cl k o o"),
        (unicodedata.normalize("NFD", "がっこう"), "g a cl k o o"),
        ("大男", "o o o t o k o"),
        ("ねー\r\n\r\nあ", "n e e a"),
    ],
)
def test_japanese(text, phonemes):
    assert usual(JAPANESE, text) == phonemes


def test_the_audio_gets_other_readings_to_choose_from():
    assert {"n i h o N", "n i cl p o N"} <= ways(JAPANESE, "日本")
    assert {"w a", "h a"} <= ways(JAPANESE, "は")
    assert {"R IY D", "R EH D"} <= ways(ENGLISH, "read")


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("Don’t—STOP!", "don't stop"),
        ("21st", "twenty first"),
        ("1992", "nineteen ninety two"),
        ("$1,500", "one thousand five hundred dollars"),
        ("3.5%", "three point five percent"),
        ("Mr. Smith & co-worker", "mister smith and co worker"),
        ("café", "cafe"),
    ],
)
def test_english_is_read_as_it_is_said(written, said):
    assert usual(ENGLISH, written) == usual(ENGLISH, said)


def test_an_abbreviation_may_be_said_in_full():
    assert usual(ENGLISH, "kilometers") in ways(ENGLISH, "km")


def test_an_unknown_word_is_guessed_and_marked():
    assert "B L IH K IH NG" in ways(ENGLISH, "blicking")
    assert "Z IY K Y UW V IY" in ways(ENGLISH, "ZQV")
    assert [word.is_guess for word in ENGLISH.from_text("the blicking cat", {})] == [False, True, False]


def test_a_word_in_another_script_has_no_pronunciation():
    assert [bool(word.pronunciations) for word in ENGLISH.from_text("the 猫 sat", {})] == [True, False, True]


def test_the_users_words_come_first():
    assert usual(JAPANESE, "小鳥遊です", ("小鳥遊", "たかなし")) == "t a k a n a sh i d e s u"
    assert usual(JAPANESE, "今日", ("今日", "k o N n I ch i")) == "k o N n i ch i"
    assert usual(ENGLISH, "Tomato.", ("TOMATO", "t ah0 m aa1 t ow2")) == "T AH M AA T OW"
    with pytest.raises(InputError, match="entry for 'x', 'QQ' is not a phoneme of en"):
        ENGLISH.dictionary([("x", "K QQ")])


def test_a_very_long_text_is_read_whole():
    assert usual(JAPANESE, "猫と犬" * 2000).count("n e k o") >= 1990


def test_a_new_language_is_a_table_and_a_dictionary(tmp_path):
    (tmp_path / "xx").mkdir()
    (tmp_path / "xx/language.toml").write_text('[classes]\nnasal = ["m"]\nvowel = ["a"]\npause = ["pau"]\n')
    (tmp_path / "xx/dictionary.tsv").write_text("Mama\tm a m a\n")
    assert usual(TranscriptReader(load_language("xx", [tmp_path])), "mama, mama") == "m a m a m a m a"
