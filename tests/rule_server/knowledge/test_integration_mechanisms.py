"""The paper's five mechanisms, on a scripted /asa/ whose hiss is the only consonant cue."""

import pytest

from sonayomi_wire.v1.signal_pb2 import IdentifyQuery
from tests.rule_server.script import consonant, level, regions, vowel_blocks
from tests.support import assert_tiles, symbols

HISS = (
    regions("POWER", (0, 8000), (0, 100), (420, 800)),
    regions("POWER", (0, 1500), (100, 200), (320, 420)),
    regions("POWER_RATIO", (3000, 8000), (200, 320)),
    level("POWER_RATIO", (3000, 8000), 25),
    level("POWER_ABOVE_NOISE", (3000, 8000), 40),
    level("POWER", (0, 500), -45, 200, 320),
    level("POWER", (0, 500), -2),
    level("POWER", (0, 1000), -2),
)
TWO_VOWELS = vowel_blocks(("a", 100, 200), ("a", 320, 420))
MECHANISMS = ["simple", "simple-selective", "close", "close-selective", "reject-filter"]


def medial(reading):
    return [phoneme for phoneme in reading.phonemes if 0.2 <= phoneme.start < 0.32]


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_rules_segment_and_the_right_small_network_names(rules, mechanism):
    reading = rules.recognize(800, *HISS, TWO_VOWELS, consonant("s", 0.9), integration=mechanism)
    assert [(phoneme.phoneme, phoneme.start, phoneme.end) for phoneme in medial(reading)] == [("s", 0.2, 0.32)]
    assert "cue-hiss" in medial(reading)[0].explanation.rules
    assert_tiles(reading, 0.8)
    queries = [query for batch in rules.signal.batches for query in batch]
    assert not any(query.HasField("spot") for query in queries)
    networks = {query.identify.network for query in queries if query.identify.span.start_ms == 200}
    assert networks == {IdentifyQuery.UNVOICED_CONSONANTS if "selective" in mechanism else IdentifyQuery.CONSONANTS}


def test_close_combination_follows_the_suitability_table(rules):
    for phoneme, fitness in (("s", 1.0), ("h", 0.8), ("z", 0.5)):
        (found,) = medial(rules.recognize(800, *HISS, TWO_VOWELS, consonant(phoneme, 0.5), integration="close"))
        assert found.explanation.network_certainty_factor == pytest.approx(0.8 * 0.5 * fitness)


@pytest.mark.parametrize(("mechanism", "is_kept"), [("simple", True), ("close", True), ("reject-filter", False)])
def test_only_the_filter_rejects_a_conflict(rules, mechanism, is_kept):
    reading = rules.recognize(800, *HISS, TWO_VOWELS, consonant("m", 0.2), integration=mechanism)
    assert ("m" in symbols(reading)) == is_kept


def test_a_consonant_with_no_vowel_gets_its_devoiced_one(rules):
    reading = rules.recognize(
        800, *HISS, vowel_blocks(("a", 100, 200)), consonant("sh", 0.9), integration="reject-filter"
    )
    assert symbols(reading) == ["pau", "a", "sh", "I", "pau"]


def test_a_consonant_and_a_glide_are_one_palatalised_consonant(rules):
    blocks = vowel_blocks(("a", 100, 200), ("y", 320, 360), ("o", 360, 420))
    reading = rules.recognize(800, *HISS, blocks, consonant("h", 0.9), integration="reject-filter")
    assert symbols(reading) == ["pau", "a", "hy", "o", "pau"]
