"""Joins of an approximant with a vowel, and the pause that shows the noise, against scripted measurements."""

import pytest

from tests.rule_server.script import edge, lattice


def shapes_differ_by(distance_db, midpoint_ms=None):
    def part(query):
        if not query.HasField("spectral_distance"):
            return None
        if not query.spectral_distance.find_midpoint:
            return {"value": distance_db}
        return midpoint_ms and {"events": {"events": [{"time_ms": midpoint_ms, "value": distance_db}]}}

    return part


@pytest.mark.parametrize("approximant", ["R", "Y"])
@pytest.mark.parametrize(("distance_db", "end"), [(8, 0.225), (1, 0.2)])
def test_an_approximant_ends_halfway_through_a_clear_formant_movement(rules, approximant, distance_db, end):
    spots = lattice([("pau", 100), (approximant, 200), ("AA", 350), ("pau", 500)])
    assert rules.recognize(500, spots, shapes_differ_by(distance_db, 225), language="en").phonemes[1].end == end


def test_a_tap_keeps_its_notch(rules):
    spots = lattice([("pau", 100), ("a", 200), ("r", 230), ("a", 400), ("pau", 500)])
    assert rules.recognize(500, spots, shapes_differ_by(8, 260), edge("RISE", 235, 8)).phonemes[2].end == 0.235


@pytest.mark.parametrize(("distance_db", "starts"), [(2, {"L": 0.2}), (9, {"AH": 0.2, "L": 0.265})])
def test_l_is_syllabic_only_if_no_vowel_shows_before_it(rules, distance_db, starts):
    spots = lattice([("pau", 100), ("P", 200), ("AH", 250), ("L", 300), ("pau", 500)])
    phonemes = rules.recognize(500, spots, shapes_differ_by(distance_db), language="en").phonemes
    assert {each.phoneme: each.start for each in phonemes[2:-1]} == starts


@pytest.mark.parametrize(
    ("before", "schwa_ms", "is_kept"), [("T", 20, False), ("T", 40, True), ("pau", 20, True), ("IY", 20, True)]
)
def test_a_schwa_that_is_only_a_release_goes_to_its_nasal(rules, before, schwa_ms, is_kept):
    spots = lattice([("S", 100), (before, 200), ("AH", 200 + schwa_ms), ("N", 300), ("pau", 500)])
    phonemes = rules.recognize(500, spots, language="en").phonemes
    assert [each.phoneme for each in phonemes[2:-1]] == ["AH"] * is_kept + ["N"]
    assert phonemes[2].start == 0.2
    (start,) = (each for each in phonemes[2].explanation.decisions if each.subject == "start")
    assert is_kept or [each.rule for each in start.deciding] == ["schwa-not-said"]


@pytest.mark.parametrize(("end_ms", "pauses"), [(500, [(300, 500)]), (350, [])])
def test_the_noise_is_heard_in_the_longest_pause_if_that_is_long_enough(rules, end_ms, pauses):
    rules.recognize(end_ms, lattice([("pau", 80), ("a", 300), ("pau", end_ms)]))
    queries = [query for batch in rules.signal.batches for query in batch]
    spans = [query.level.level.span for query in queries if query.level.is_background]
    assert [(span.start_ms, span.end_ms) for span in spans] == pauses
