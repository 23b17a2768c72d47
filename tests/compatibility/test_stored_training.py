"""Release 76bf76d's recipe still trains, and the model folders that it made open whole."""

import tomllib

import numpy as np
import pytest
from scipy.special import expit

from sonayomi import Client, WordSearch
from tests.compatibility.releases import RELEASE_76BF76D, SAMPLE_NAME, SPOKEN, read_json, spoken
from tests.support import run_command

MODELS = RELEASE_76BF76D / "models"
SAMPLE = RELEASE_76BF76D / SAMPLE_NAME


def stored_table(name):
    return tomllib.loads((MODELS / "ja/rules/ja" / name).read_text(encoding="utf-8"))


def chance(section, signs):
    """What a section of a certainty table means: a sum of curves and offsets, in log odds."""
    log_odds = section["bias"]
    for name, value in signs.items():
        entry = section.get(name, 0.0)
        log_odds += np.interp(value, *np.transpose(entry)) if isinstance(entry, list) else entry
    return expit(log_odds)


@pytest.fixture(scope="module")
def old_model():
    with Client(model=MODELS / "ja") as client:
        yield client


@pytest.fixture(scope="module")
def readings(old_model):
    return {
        "recognised": old_model.recognize(SAMPLE, explain=True),
        "aligned": old_model.align(SAMPLE, "赤い月", explain=True),
    }


@pytest.mark.parametrize("name", ["recognised", "aligned"])
def test_the_model_reads_the_speech_that_it_was_trained_on(readings, name):
    assert spoken(readings[name].phonemes) == SPOKEN


def test_its_small_networks_name_phonemes(old_model):
    assert {"a", "k"} <= set(spoken(old_model.recognize(SAMPLE, integration="close").phonemes).split())


@pytest.mark.parametrize("decoder", ["lr", "hmm"])  # `dtw` reads no tables
def test_its_decoders_tables_find_words(old_model, decoder):
    search = WordSearch(vocabulary=["きついあか", "あかいつき"], decoder=decoder)
    assert old_model.recognize(SAMPLE, search=search).hypotheses[0].text == "あかいつき"


def test_its_membership_functions_are_applied(readings):
    stored = stored_table("memberships.toml")
    used = readings["recognised"].memberships
    assert stored.keys() & used.keys()
    for name in stored.keys() & used.keys():
        np.testing.assert_allclose(used[name], stored[name]["points"], atol=1e-3, err_msg=name)


@pytest.mark.parametrize("name", ["recognised", "aligned"])
def test_its_certainty_table_is_applied_to_labels(readings, name):
    section = stored_table("certainty.toml")[name]
    phonemes = [each for each in readings[name].phonemes if each.phoneme != "pau"]
    expected = [chance(section, each.explanation.certainty_signs) for each in phonemes]
    assert [each.certainty for each in phonemes] == pytest.approx(expected, abs=1e-3)


def test_its_certainty_table_is_applied_to_starts(readings):
    section = stored_table("certainty.toml")["start"]
    phonemes = readings["aligned"].phonemes[1:]
    expected = [chance(section, each.explanation.start_certainty_signs) for each in phonemes]
    assert [each.start_certainty for each in phonemes] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("key", ["certainty_signs", "start_certainty_signs"])
def test_the_signs_that_a_certainty_table_names_keep_their_names(client, key):
    stored = read_json(RELEASE_76BF76D / "results/measure.json")["phonemes"]
    today = client.align(SAMPLE, "赤い月", explain=True).phonemes
    old_names = {name for phoneme in stored for name in phoneme.get(key, ())}
    assert old_names
    assert old_names <= {name for phoneme in today for name in getattr(phoneme.explanation, key)}


def test_the_model_of_ipa_aligns():
    phones = "a k a i ts ɯ k i"
    with Client(model=MODELS / "ipa") as client:
        assert spoken(client.align(SAMPLE, phonemes=phones, language="ipa").phonemes) == phones


def test_a_recipe_with_every_setting_trains(tmp_path):
    result = run_command("train", "recipe.toml", "--output-dir", tmp_path, cwd=RELEASE_76BF76D / "recipe")
    assert result.returncode == 0, result.stderr
    for code in ("ja", "ipa"):
        trained = read_json(tmp_path / code / "model.json")
        stored = read_json(MODELS / code / "model.json")
        assert trained["language"] == code
        assert set(stored["units"]) <= set(trained["units"])
