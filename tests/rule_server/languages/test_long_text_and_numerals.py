"""Text that is too long to read at once, and numerals outside the usual forms and languages."""

from dataclasses import replace

import pytest
from num2words import CONVERTER_CLASSES

from rule_server.languages.g2p.numerals.any_language import number_readings
from rule_server.languages.transcripts.reader import TranscriptReader
from tests.rule_server.languages.test_transcripts import ENGLISH, JAPANESE, usual


@pytest.mark.parametrize("start", ["", "猫と", "犬と猫と", "3本の", "CDと"])
def test_a_long_japanese_sentence_is_cut_between_words(start):
    words = list(JAPANESE.from_text(start + "図書館と自動車と" * 55, {}))
    assert [word.text for word in words[-220:]] == ["図書館", "と", "自動車", "と"] * 55
    assert not any(word.pause_before for word in words)


@pytest.mark.parametrize("mark", "!！?。")
@pytest.mark.parametrize("before", ["空", "3"])
def test_thousands_of_marks_are_one_pause(before, mark):
    words = JAPANESE.from_text(before + mark * 9000 + "海", {})
    assert [(word.text, word.pause_before) for word in words] == [(before, False), ("海", True)]


def test_a_full_width_decimal_point():
    assert usual(JAPANESE, "３．５キロ") == "s a N t e N g o k i r o"
    assert usual(ENGLISH, "３．５") == "TH R IY P OY N T F AY V"


def test_a_very_long_word_keeps_all_of_its_parts():
    assert usual(ENGLISH, "-".join(["cat", "the"] * 100)) == " ".join(["K AE T DH AH"] * 100)


@pytest.mark.parametrize("code", sorted(CONVERTER_CLASSES))
def test_every_language_of_num2words_reads_every_numeral(code):
    for numeral in ("0", "1984", "3.05", "21st", "9" * 15, "1.2.3"):
        assert number_readings(numeral, code), numeral


def test_a_language_is_not_taken_for_one_whose_code_starts_alike():
    assert number_readings("2", "fil") == []
    assert number_readings("2", "de-at") == ["zwei"]


def test_the_dictionary_reads_numerals_that_num2words_cannot():
    table = {**ENGLISH.language.text, "dictionary": ""}
    reader = TranscriptReader(replace(ENGLISH.language, code="xx", text=table))
    assert usual(reader, "121", ("1", "M OW"), ("2", "B IY")) == "M OW B IY M OW"
    assert [word.pronunciations for word in reader.from_text("12 cat7", {})] == [{}, {}]
