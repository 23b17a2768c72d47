"""Adapting the large model, training its head by a recipe, and letting it teach the small one."""

import shutil

import numpy as np
import pytest
import torch

from signal_server.model_folders import load_model, shipped_folder
from signal_server.training.blending import blended
from signal_server.training.teaching import model_labelled
from sonayomi import Client, InputError
from sonayomi.training.corpus import read_samples
from sonayomi.training.recipe import read_recipe
from tests.support import SAMPLE, SAMPLE_PHONEMES, SAMPLE_UNITS, run_command, symbols


@pytest.fixture
def manifest(tmp_path):
    (tmp_path / "ja.tsv").write_text(f"id\taudio\ttext\na\t{SAMPLE}\t赤い月\n")
    return tmp_path / "ja.tsv"


def train(*arguments):
    result = run_command("train", *arguments)
    assert result.returncode == 0, result.stderr


def write_recipe(manifest, *, top="", own=""):
    path = manifest.with_name("recipe.toml")
    language = f'[ja]\nrows = 2\nfrom = "ja"\nencoded_minutes = 1\ncorpora = [{{ manifest = "ja.tsv" }}]\n{own}'
    path.write_text(f"steps = 2\n{top}\n{language}")
    return path


def test_adapting_changes_only_the_head(manifest, tmp_path):
    train(manifest, "--acoustic-model=large", "--steps=3", "--output-dir", tmp_path / "out")
    shipped = load_model(shipped_folder("ja", "large"))
    adapted = load_model(tmp_path / "out")
    assert adapted.network.input.weight.equal(shipped.network.input.weight)
    assert not adapted.join.projection.weight.equal(shipped.join.projection.weight)
    assert adapted.tables.keys() == shipped.tables.keys()
    assert (tmp_path / "out/rules/ja/certainty.toml").exists()
    with Client(model=tmp_path / "out") as client:
        assert symbols(client.recognize(SAMPLE)) == SAMPLE_PHONEMES


def test_a_large_model_is_not_the_start_of_another_language(manifest, tmp_path):
    result = run_command(
        "train", manifest, "--language=ja", "--from", shipped_folder("en", "large"), "--output-dir", tmp_path
    )
    assert result.returncode == 2
    assert "a large model of en can only be adapted to that language" in result.stderr


def test_a_recipe_gives_a_small_model_its_head(manifest, tmp_path):
    train(write_recipe(manifest), "--acoustic-model=large", "--output-dir", tmp_path / "out")
    assert load_model(tmp_path / "out/ja").join.projection.weight.any()


def test_blending_goes_part_of_the_way_back():
    small, large = (load_model(shipped_folder("ja", size)) for size in ("small", "large"))
    model = blended(large, small, kept_share=0.25)
    assert torch.allclose(model.join.projection.weight, 0.75 * large.join.projection.weight)
    expected = 0.75 * large.network.output.weight + 0.25 * small.network.output.weight
    assert torch.allclose(model.network.output.weight, expected, atol=1e-6)


def test_the_large_model_teaches_the_small_one(manifest, tmp_path):
    (tmp_path / "talk").mkdir()
    shutil.copy(SAMPLE, tmp_path / "talk")
    train(write_recipe(manifest, top="taught = true", own='untranscribed = ["talk"]'), "--output-dir", tmp_path / "out")
    pupil = load_model(tmp_path / "out/ja")
    assert pupil.size == "small"
    assert not pupil.network.input.weight.equal(load_model(shipped_folder("ja")).network.input.weight)


def test_the_teacher_labels_a_recording_that_has_no_transcript():
    teacher = load_model(shipped_folder("ja", "large"))
    (example,) = model_labelled(read_samples(SAMPLE), teacher, speaker="", corpus="")
    assert [label.unit for label in example.labels] == SAMPLE_UNITS
    assert np.isclose(example.labels[-1].end_seconds, example.seconds, atol=0.01)


def test_untranscribed_recordings_need_a_teacher(manifest):
    with pytest.raises(InputError, match="taught: must be true"):
        read_recipe(write_recipe(manifest, own='untranscribed = ["talk"]'), manifest.parent)
