"""Text in IPA, in a spelling with a table of letters, and in the languages of eSpeak NG."""

import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest

from rule_server.for_clients import are_phonemes, language_for, reader_for
from rule_server.languages.ipa import espeak
from sonayomi import InputError


def read(text, code="ipa", letters=None, entries=()):
    reader = reader_for(code, letters=letters)
    words = reader.from_text(text, reader.dictionary(entries))
    return [(word.text, " ".join(next(iter(word.pronunciations), ()))) for word in words]


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize(
    "phones",
    ["t͡ʃʰ aː ⁿd a˥˩", "tʃ a dʒ", "t͡s a t s", "k͡p ã́", "g a: t' a55", "ʰt a dⁿ", "ç a ɪ̯", "t̪s̪ a⁵¹", "ᵑǃ o", "ⁿdʒ i"],
)
def test_a_word_is_split_and_spelled_as_it_went_in(phones, form):
    phones = unicodedata.normalize(form, phones)
    assert read(word := phones.replace(" ", "")) == [(word, phones)]


def test_stress_and_syllables_stay_in_the_word():
    assert read("ˈat.sa a'ta") == [("ˈat.sa", "a t s a"), ("a'ta", "a t a")]


def test_brackets_hold_a_transcription_or_a_tag():
    assert read("/ka/ [ʃa] [laughter] [door]") == [
        ("ka", "k a"),
        ("ʃa", "ʃ a"),
        ("[laughter]", "spn"),
        ("[door]", "spn"),
    ]
    assert read("[ka ta]") == [("ka", "k a"), ("ta", "t a")]


def test_a_length_mark_is_not_a_speakers_colon():
    assert read("a: ta\nANN: ka") == [("a:", "a:"), ("ta", "t a"), ("ka", "k a")]


def test_a_symbol_that_is_not_ipa_is_named_and_costs_nothing_else():
    assert read("ka$t") == [("ka$t", "k a t"), ("ka$t ($ at 3 is not IPA)", "")]


def test_the_dictionary_comes_first_and_tells_raised_letters_apart():
    entries = [("Pha", "/ˈfaɪ/"), ("mbai", "mb aɪ")]
    assert read("pha pʰa Mbai", entries=entries) == [("pha", "f a ɪ"), ("pʰa", "pʰ a"), ("Mbai", "mb aɪ")]
    assert "'$'" in reader_for("ipa").entry_problem("a", "k $")


def test_letters_take_the_longest_match():
    letters = {"n": "n", "g": "ɡ", "ng": "ŋ", "a": "a", "x": "k s", "h": "", "'": "ʔ"}
    assert read("Ngáhx, na’.", letters=letters) == [("Ngáhx", "ŋ a k s"), ("na’", "n a ʔ")]
    assert read("naq", letters=letters)[1] == ("naq (q at 3 is not in the table of letters)", "")
    with pytest.raises(InputError, match="for the language ipa"):
        reader_for("en", letters=letters)


def test_a_voice_keeps_the_words_and_reads_numbers_out():
    assert read("Hund, 3!", "de") == [("Hund", "h ʊ n t"), ("3", read("drei", "de")[0][1])]
    assert read("les amis", "fr")[0] == ("les", "l e z")
    assert read("Hund", "de", entries=[("hund", "hunt")]) == [("Hund", "h u n t")]


def test_espeaks_own_symbols_become_ipa():
    written = "(en)_t[_dZ_tS_ˈa+_nʲ_ʲ_e:_iɜ_a5_(de)"
    assert espeak.cleaned_phones(written) == ("t̪", "dʒ", "tʃ", "a", "nʲ", "eː", "i", "a")


def test_threads_do_not_share_a_voice():
    voices = ["de", "fr", "es"] * 10
    expected = [espeak.spoken_words("12 34", voice) for voice in voices]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda voice: espeak.spoken_words("12 34", voice), voices)) == expected


def test_an_unknown_voice_and_a_missing_extra(monkeypatch):
    with pytest.raises(InputError, match=r"unknown language 'deu'.*such as .*\bde"):
        language_for("deu")
    monkeypatch.setattr(espeak, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'sonayomi\[espeak\]'"):
        language_for("de")


def test_words_in_ipa_are_not_taken_for_phones():
    assert are_phonemes(["tʃ", "aɪ", "sil", "n"], language_for("ipa"))
    assert not are_phonemes(["der", "hund", "a"], language_for("ipa"))


def test_the_hint_suggests_ipa_or_a_voice():
    assert reader_for("ja").language_hint("ðə ˈskaɪ").endswith("--language ipa")
    assert "such as ru" in reader_for("ipa").language_hint("небо")
