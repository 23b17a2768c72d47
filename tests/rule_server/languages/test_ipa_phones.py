"""Any phone's class, traits and units."""

import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rule_server.languages.ipa.units import UNITS
from rule_server.languages.loading import load_language
from rule_server.languages.tables import SYMBOL

IPA = load_language("ipa")


@pytest.mark.parametrize(
    ("phone", "kind", "trait", "units"),
    [
        ("pʰ", "unvoiced-stop", "aspirated", "pʰ"),
        ("k'", "unvoiced-stop", "ejective", "k"),
        ("ɓ", "voiced-stop", "implosive", "b"),
        ("g", "voiced-stop", "velar", "ɡ"),
        ("t:", "unvoiced-stop", "geminate", "t"),
        ("ⁿd", "voiced-stop", "prenasalised", "n d"),
        ("m͡b", "voiced-stop", "prenasalised", "m b"),
        ("t͡ʃ", "unvoiced-stop", "affricate", "tʃ"),
        ("ʤ", "voiced-fricative", "affricate", "dʒ"),
        ("ʔ", "unvoiced-stop", "glottal-closure", "ʔ"),
        ("χ", "unvoiced-fricative", "uvular", "x"),
        ("ħ", "glottal", "pharyngeal", "h"),
        ("ç", "unvoiced-fricative", "palatal", "ç"),
        ("r", "liquid", "trill", "r"),
        ("ɭ", "liquid", "lateral", "l"),
        ("m̥", "nasal", "labial", "m"),
        ("ɥ", "semivowel", "labial", "j"),
        ("ɔ̃", "vowel", "nasalised", "õ"),
        ("ˈáː˥", "vowel", "long", "a"),
        ("aɪ", "vowel", "diphthong", "a ɪ"),
    ],
)
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_phone_is_known_by_its_features(phone, kind, trait, units, form):
    phone = unicodedata.normalize(form, phone)
    assert (IPA.class_of[phone], " ".join(IPA.units_in(phone))) == (kind, units)
    assert trait in IPA.traits_in(phone)


@pytest.mark.parametrize("text", ["", "Ж", "aЖ", "7", "˥", "spn", "a" * 99])
def test_what_is_no_phone(text):
    assert text not in IPA.class_of


@given(st.text('aɪtʃsmnʔʰʼːˈ˥ⁿ\u0361\u0303\u0327cЖ1"();|~$?/ ', max_size=6))
def test_every_phone_has_units_and_a_name_that_is_one_symbol_to_the_rules(text):
    if text in IPA.class_of:
        assert set(IPA.units_in(text)) <= set(UNITS)
        assert IPA.units_in(text)
        assert SYMBOL.fullmatch(IPA.rule_symbol(text))
