"""What a dictionary's pronunciation may be."""

import math

import pytest

from tests.rule_server.languages.test_transcripts import ENGLISH, JAPANESE, usual


@pytest.mark.parametrize(
    "written",
    [
        *("AE1\tK\tT\tIH0\tV", "0.99 0.12 1.0 1.0 AE1 K T IH0 V", "[ZZ] 1.0 AE K T IH V sp", "AE K T IH V # new"),
        *("AE1_B K_I T_I IH0_I V_E", "æ k t ɪ v", "/ˈæk.tɪv/", "1 æ c tʰ ɪ vʲ sil"),
    ],
)
def test_other_programs_entries(written):
    assert usual(ENGLISH, "zz", ("ZZ(2)", written)) == "AE K T IH V"


@pytest.mark.parametrize(
    ("reader", "written", "phonemes"),
    [
        *((ENGLISH, "tʃ ej n dʒ", "CH EY N JH"), (ENGLISH, "b ɑ ɾ ɫ̩", "B AA T AH L"), (ENGLISH, "bɝːd", "B ER D")),
        *((ENGLISH, "ʂ i", "SH IY"), (JAPANESE, "k i tː e", "k i cl t e"), (JAPANESE, "ɕimbɯɴ", "sh i N b u N")),
        (JAPANESE, "toːkʲoː", "t o o ky o o"),
    ],
)
def test_ipa(reader, written, phonemes):
    assert usual(reader, "zz", ("zz", written)) == phonemes


def test_stress_and_probability_reach_the_word():
    (word,) = ENGLISH.from_text("zz", ENGLISH.dictionary([("zz", "0.2 bəˈɡɪn"), ("zz", "0.8 B IY1")]))
    assert list(word.pronunciations.values()) == pytest.approx([0, math.log(4)])
    assert list(word.stresses.values()) == [("", "1"), ("", "0", "", "1", "")]


def test_an_entry_for_a_tag_wins_and_a_word_may_be_noise():
    assert usual(ENGLISH, "[hm] bleep", ("[HM]", "HH M"), ("bleep", "spn")) == "HH M spn"


@pytest.mark.parametrize("written", ["pronunciation", "K QQ", "k ae tt", "", "0.5", "K spn", "猫"])
def test_a_bad_entry_is_named(written):
    assert "'word'" in ENGLISH.entry_problem("word", written)


def test_an_entry_does_not_split_a_latin_word():
    assert usual(JAPANESE, "NHK", ("h", "は")) == usual(JAPANESE, "NHK")
