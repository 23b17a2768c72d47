"""A model folder that the release trained opens whole."""

import shutil

import pytest

from sonayomi import Client, WordSearch
from tests.compatibility.releases import RELEASE_34B2E84, SAMPLE_NAME
from tests.support import run_command

SAMPLE = RELEASE_34B2E84 / SAMPLE_NAME  # what the stored model was trained on
MODEL = RELEASE_34B2E84 / "model"
SPOKEN = ["a", "k", "a", "i", "ts", "u", "k", "i"]


def spoken(reading):
    return [each.phoneme.lower() for each in reading.phonemes if each.phoneme != "pau"]


@pytest.fixture(scope="module")
def old_model():
    with Client(model=MODEL) as client:
        yield client


def test_it_recognises_the_speech_that_it_was_trained_on(old_model):
    assert spoken(old_model.recognize(SAMPLE)) == SPOKEN


def test_it_aligns(old_model):
    assert spoken(old_model.align(SAMPLE, "赤い月")) == SPOKEN


def test_its_rules_folder_is_applied(old_model):
    reading = old_model.recognize(SAMPLE, explain=True)
    assert reading.rule_firings["my-model-rule"] == 1
    assert reading.memberships["vowel-level"] == ((-24, -0.5), (0, 0.25))


def test_its_small_networks_name_phonemes(old_model):
    assert {"a", "k"} <= set(spoken(old_model.recognize(SAMPLE, integration="close")))


@pytest.mark.parametrize("decoder", ["lr", "hmm"])
def test_its_decoders_tables_find_words(old_model, decoder):
    search = WordSearch(vocabulary=["きついあか", "あかいつき"], decoder=decoder)
    assert old_model.recognize(SAMPLE, search=search).hypotheses[0].text == "あかいつき"


def test_it_is_adapted(tmp_path):
    shutil.copytree(MODEL, tmp_path / "old")
    (tmp_path / "manifest.tsv").write_text(f"id\taudio\tphones\na\t{SAMPLE}\ta k a i ts u k i\n", encoding="utf-8")
    result = run_command("train", "manifest.tsv", "--from=old", "--steps=2", "--output-dir=adapted", cwd=tmp_path)
    assert result.returncode == 0, result.stderr

    with Client(model=tmp_path / "adapted") as client:
        reading = client.recognize(SAMPLE, explain=True)
        found = client.recognize(SAMPLE, search=WordSearch(vocabulary=["きついあか", "あかいつき"], decoder="hmm"))
    assert spoken(reading) == SPOKEN
    assert "my-model-rule" in reading.rule_firings
    assert found.hypotheses[0].text == "あかいつき"
