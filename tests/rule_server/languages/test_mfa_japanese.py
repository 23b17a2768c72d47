"""Every phone of Montreal Forced Aligner's Japanese dictionary, version 3, against Open JTalk's symbols."""

import pytest

from rule_server.for_clients import find_language, pronouncer

JAPANESE = find_language("ja")
VOWELS = {"a": "a", "i": "i", "e": "e", "o": "o", "ɯ": "u", "ɨ": "u"}
# Each with its phoneme before /a/ and before /i/.
CONSONANTS = {
    **{same: (same, same) for same in ("b", "d", "h", "k", "m", "n", "p", "s", "t", "ts", "v", "w", "z")},
    **{f"{plain}ʲ": (f"{plain}y", plain) for plain in "bdmpt"},
    **{"c": ("ky", "k"), "ɟ": ("gy", "g"), "ɲ": ("ny", "n"), "ç": ("hy", "h"), "ɾʲ": ("ry", "r")},
    **{"ɸʲ": ("hy", "f"), "vʲ": ("by", "v"), "ɸ": ("f", "f"), "ɾ": ("r", "r"), "ɡ": ("g", "g"), "j": ("y", "y")},
    **{"dz": ("z", "z"), "dʑ": ("j", "j"), "ʑ": ("j", "j"), "ɕ": ("sh", "sh"), "tɕ": ("ch", "ch")},
}


def said(written, others=("ts ɨ c i",)):
    entries = [("語", written), *((f"他{number}", other) for number, other in enumerate(others))]
    return " ".join(pronouncer(JAPANESE, entries)("語"))


def held(vowel):
    return said(f"{vowel} {vowel}", others=())


@pytest.mark.parametrize(("phone", "phonemes"), CONSONANTS.items())
def test_consonants_short_and_long(phone, phonemes):
    before_a, before_i = phonemes
    hold = "N" if phone[0] in "mnɲ" else "cl"
    assert said(f"{phone} a {phone} i") == f"{before_a} a {before_i} i"
    assert said(f"o {phone}ː a {phone}ː i") == f"o {hold} {before_a} a {hold} {before_i} i"


@pytest.mark.parametrize(("phone", "phoneme"), VOWELS.items())
def test_vowels_short_and_long(phone, phoneme):
    assert said(phone) == phoneme
    assert said(f"{phone}ː") == held(phoneme)


@pytest.mark.parametrize(
    ("written", "phonemes"),
    [
        ("c i̥ t a", "k i t a"),
        ("s ɨ̥ k ɯ̥ s a", "s u k u s a"),
        ("s a m p o", "s a N p o"),
        ("h o n t o", "h o N t o"),
        ("ɡ e ɲ c i", "g e N k i"),
        ("m a ŋ ɡ a", "m a N g a"),
        ("h o ɰ̃ j a", "h o N y a"),
        ("h a ɰ̃ i", "h a N i"),
        ("p a ɴ", "p a N"),
        ("ɯ ɴː", "u N N"),
        ("a ʔ", "a cl"),
    ],
)
def test_devoiced_vowels_and_moras_without_one(written, phonemes):
    assert said(written) == phonemes


def test_the_other_entries_tell_whether_j_is_ipa():
    assert said("j a m a") == "y a m a"
    assert said("0.99 0.1 1.0 1.0 j a m a", others=()) == "y a m a"
    assert said("j a m a", others=()) == "j a m a"
    assert said("j a m a", others=("y o r u", "ts ɨ c i")) == "j a m a"
    assert said("j u N", others=("j o ɾ ɯ", "ts ɨ c i")) == "j u N"
