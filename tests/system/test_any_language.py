"""IPA through both servers."""

import pytest

from benchmarks.languages.world_words import align_words, mean_ms, percent_within_20_ms
from sonayomi import InputError
from sonayomi.annotations.labels import read_textgrid
from tests.support import SAMPLE, assert_tiles, symbols

PHONES = ["ˈá", "kʰ", "a:i", "t͡s", "ɯ̥", "k'", "ĩ˥"]


def test_labels_come_out_as_they_went_in_and_are_explained(client):
    reading = client.align(SAMPLE, " ".join(PHONES), phonemic=True, language="ipa", explain=True)
    assert symbols(reading) == ["pau", *PHONES, "pau"]
    assert_tiles(reading, 1.175)
    assert [each.start for each in reading.phonemes[1:5]] == pytest.approx([0.23, 0.275, 0.375, 0.515], abs=0.03)
    assert "unvoiced-stop-start-after-vowel" in reading.phonemes[2].explanation.rules
    assert "laryngeal-long-lag" in reading.rule_firings


@pytest.mark.parametrize("word", ["njm-006-011", "wuu-002-004", "wuu-002-007", "njm-006-002"])
def test_the_rule_for_aspiration_explains_an_aspirated_stop(client, corpus, word):
    """`dev` has two more such stops, whose ends the rule for any stop places well enough."""
    folder = corpus / "world-words"
    marked = [each for each in read_textgrid(folder / f"labels/{word}.TextGrid") if each.phoneme != "pau"]
    phones = [each.phoneme for each in marked]
    reading = client.align(folder / f"audio/{word}.flac", " ".join(phones), phonemic=True, language="ipa", explain=True)
    stop = next(each for each in reading.phonemes if each.phoneme.endswith("ʰ"))
    assert "laryngeal-long-lag" in stop.explanation.rules
    assert abs(round(1000 * (stop.end - marked[0].end_seconds))) <= 20


def test_a_phones_own_letters_are_not_its_rivals(client):
    reading = client.align(SAMPLE, " ".join(PHONES), phonemic=True, language="ipa", explain=True)
    for place, letters in {1: {"a"}, 3: {"a", "i"}, 7: {"i"}}.items():
        explanation = reading.phonemes[place].explanation
        assert explanation.network_candidates[0].phoneme in letters
        assert letters.isdisjoint(rival.phoneme for rival in (explanation.rival, *explanation.other_rivals))


def test_a_letter_with_its_mark_built_in_is_aligned(client):
    phones = ["\u00e4", "k", "a", "\u0129", "ts", "u", "k", "i"]
    assert symbols(client.align(SAMPLE, phonemes=phones, language="ipa")) == ["pau", *phones, "pau"]


def test_a_symbol_that_is_not_ipa_is_a_doubt_with_its_place(client):
    reading = client.align(SAMPLE, "a k a i Ж ts u k i", phonemic=True, language="ipa")
    assert [(doubt.kind, doubt.text) for doubt in reading.doubts] == [("unknown-word", "Ж (symbol 5 is not IPA)")]
    assert len(reading.phonemes) == 10


def test_an_inventory_limits_what_is_recognised(client):
    inventory = ["a", "ɪ", "u", "k'", "t͡s", "m"]
    heard = symbols(client.recognize(SAMPLE, language="ipa", phones=inventory))
    assert {"a", "ɪ", "k'"} <= set(heard) <= {"pau", *inventory}
    assert "k" in symbols(client.recognize(SAMPLE, language="ipa"))
    with pytest.raises(InputError, match="'Ж' in the inventory is not a phone"):
        client.recognize(SAMPLE, language="ipa", phones=["a", "Ж"])
    with pytest.raises(InputError, match="is for IPA"):
        client.recognize(SAMPLE, phones=["a"])


@pytest.mark.parametrize(
    ("phones", "rule"),
    [
        ("a ɠ a i ts u k i", "laryngeal-implosive-release"),
        ("a kʼ a i ts u k i", "laryngeal-long-lag"),
        ("a k a i ts u k i ʔ", "laryngeal-final-glottal-stop"),
        ("a kː a i ts u k i", "manner-geminate-closes-early"),
        ("a ᵑɡ a i ts u k i", "manner-prenasalised-start"),
        ("a ʁ a i ts u k i", "manner-back-approximant"),
        ("a r a i ts u k i", "manner-trill-end"),
        ("ã ŋ a i ts u k i", "manner-nasal-vowel-join"),
    ],
)
def test_a_sounds_own_rule_fires_for_it_alone(client, phones, rule):
    def firings(text):
        return client.align(SAMPLE, text, phonemic=True, language="ipa", explain=True).rule_firings

    assert rule in firings(phones)
    assert rule not in firings("a k a i ts u k i")


def test_words_of_ten_languages_against_peoples_boundaries(client, corpus):
    default, control = (align_words(client, corpus, "dev", name) for name in (None, "network-only"))
    assert len(default.refused) <= 0.01 * default.words
    assert mean_ms(default.edges) <= min(16, mean_ms(control.edges) - 2)
    assert percent_within_20_ms(default.edges) >= 76
