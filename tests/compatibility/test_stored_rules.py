"""Folders of rules and languages that were written for the release load, and do what they did."""

import re
import shutil

import pytest

from sonayomi import Client
from tests.compatibility.releases import RELEASE_34B2E84, SAMPLE_NAME
from tests.support import run_command

SAMPLE = RELEASE_34B2E84 / SAMPLE_NAME
RULES = RELEASE_34B2E84 / "rules"
# A request is the engine's own message to the signal server: a rule that matches one must load, but need not fire.
NEED_NOT_FIRE = {"my-template-request"}
SWITCHED_OFF = {"vowel-is-periodic", "vowel-retired-and-off"}


def rules_in(*paths):
    return {name for path in paths for name in re.findall(r"\(defrule (\S+)", path.read_text())}


@pytest.fixture(scope="module")
def readings():
    with Client(rules=RULES) as client:
        return [
            client.recognize(SAMPLE, explain=True),
            client.recognize(SAMPLE, explain=True, integration="my-cues"),
            client.align(SAMPLE, "赤い月", explain=True),
        ]


@pytest.fixture(scope="module")
def evidence(readings):
    """By the rule that gave it."""
    explanations = [phoneme.explanation for reading in readings for phoneme in reading.phonemes]
    return {each.rule: each for explanation in explanations if explanation for each in explanation.evidence}


def test_every_rule_fires_unless_it_is_switched_off(readings):
    fired = {rule for reading in readings for rule, count in reading.rule_firings.items() if count}
    assert rules_in(*RULES.rglob("*.clp")) - fired - NEED_NOT_FIRE == SWITCHED_OFF


def test_every_measurement_is_answered(evidence):
    answered = {rule for rule, each in evidence.items() if each.measurement}
    assert rules_in(RULES / "measurements.clp") - answered == set()
    stated = evidence["my-measure-stated"].measurement
    assert (stated.quantity, stated.unit, stated.value) == ("my quantity", "ms", 42)
    assert evidence["my-measure-ratio"].measurement.band == (0, 1000)
    assert evidence["my-measure-ratio"].measurement.against_band == (2000, 4000)


@pytest.mark.parametrize(
    ("rule", "relation", "membership", "certainty_factor"),
    [
        ("my-weigh", "comb", "my-rising", 0.25),
        ("my-demand", "and", "my-certain", 1),
        ("my-suffice", "or", "my-never", -1),
        ("vowel-is-loud", "comb", "vowel-level", 0.25),
        ("vowel-retired-and-replaced", "comb", "retired-level", 0.125),
    ],
)
def test_evidence_is_weighed_by_the_users_functions(evidence, rule, relation, membership, certainty_factor):
    found = evidence[rule]
    assert (found.relation, found.membership, found.certainty_factor) == (relation, membership, certainty_factor)


def test_a_shipped_rule_is_replaced_by_name(evidence):
    assert evidence["vowel-is-loud"].knowledge == "My own account of loudness."
    assert evidence["vowel-is-loud"].measurement.band == (0, 1234)


def test_landmarks_and_decisions_are_recorded(readings, evidence):
    assert evidence["my-locate"].role == "landmark"
    assert evidence["my-decision"].role == "decision"
    explanation = readings[0].phonemes[1].explanation
    assert ("o", "my-decision") in [
        (each.phoneme, each.rule) for each in (explanation.rival, *explanation.other_rivals)
    ]


def test_a_chosen_phoneme_is_split(readings):
    assert " a o " in " ".join(each.phoneme for each in readings[0].phonemes)


def test_a_language_with_rules_copied_from_english_trains_and_aligns(tmp_path):
    shutil.copytree(RELEASE_34B2E84 / "new_language", tmp_path / "rules")
    (tmp_path / "manifest.tsv").write_text(f"id\taudio\ttext\na\t{SAMPLE}\takaisuki\n")
    options = ["--language=xx", "--rules=rules", "--from", RELEASE_34B2E84 / "model", "--steps=2"]
    result = run_command("train", "manifest.tsv", *options, "--output-dir=model", cwd=tmp_path)
    assert result.returncode == 0, result.stderr

    with Client(model=tmp_path / "model", rules=tmp_path / "rules") as client:
        reading = client.align(SAMPLE, phonemes="a k a i t s u k", language="xx", explain=True)
        assert [word.text for word in client.align(SAMPLE, "akaisuki", language="xx").words] == ["akaisuki"]
    assert [each.phoneme for each in reading.phonemes if each.phoneme != "pau"] == list("akaitsuk")
    assert "cluster-stop-into-fricative" in reading.rule_firings
