"""Kana against Open JTalk's own phonemes, and against the language's spelling."""

import pyopenjtalk
import pytest

from rule_server.languages.g2p.kana import Kana
from rule_server.languages.loading import load_language
from rule_server.languages.transcripts.reader import TranscriptReader

JAPANESE = load_language("ja")
KANA = Kana(JAPANESE)
SINGLE = [chr(code) for code in range(ord("ァ"), ord("ヴ") + 1)] + ["ヶ"]  # Open JTalk has no phonemes for ヵ
PAIRS = [first + second for first in SINGLE for second in "ァィゥェォャュョヮ"]


def open_jtalks(kana):
    (word,) = pyopenjtalk.run_frontend("ア", predict_nani=False, use_sudachi_kanji_yomi=False)
    labels = pyopenjtalk.make_label([word | {"pron": kana, "read": kana}])[1:-1]
    return tuple(JAPANESE.plain(label.split("-")[1].split("+")[0]) for label in labels)


def test_every_kana_and_pair_has_open_jtalks_phonemes():
    expected = {kana: open_jtalks(kana) for kana in SINGLE + PAIRS}
    # Open JTalk does not know these two as pairs, and reads each as two moras.
    expected |= {"ヂェ": ("j", "e"), "テェ": ("ty", "e")}
    assert {kana: KANA.phonemes(kana) for kana in expected} == expected


def test_a_syllable_is_read_as_the_phonemes_that_it_spells():
    syllables = [(onset, vowel) for onset in JAPANESE.spelling["syllables"] if onset for vowel in "aiueo"]
    read_back = {" ".join(each): " ".join(KANA.phonemes(JAPANESE.spell(each))) for each in syllables}
    # Japanese has no such contrasts, so each of these shares its kana with another syllable.
    merged = {f"{onset}y i": f"{onset} i" for onset in "kgtdnhbpmr"} | {"h u": "f u", "y i": "i", "w u": "u"}
    assert {spelled: read for spelled, read in read_back.items() if spelled != read} == merged


def test_a_kana_is_spelled_as_one_that_sounds_the_same():
    for kana in SINGLE + PAIRS:
        assert KANA.phonemes(JAPANESE.spell(KANA.phonemes(kana))) == KANA.phonemes(kana), kana


@pytest.mark.parametrize(("text", "phonemes"), [("ふぐ", "f u g u"), ("財布", "s a i f u"), ("ナイフ", "n a i f u")])
def test_fu_in_a_word(text, phonemes):
    words = TranscriptReader(JAPANESE).from_text(text, {})
    assert [phoneme for word in words for phoneme in next(iter(word.pronunciations))] == phonemes.split()
