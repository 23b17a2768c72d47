import json

import numpy as np
import pytest

from rule_server.memberships import Membership
from sonayomi import Client
from sonayomi.formats import as_lab
from sonayomi.training.curve_fitting import Observation, fit_functions
from tests.support import SAMPLE, assert_tiles, run_command


def observations(right_mean, wrong_mean, count=400):
    random = np.random.default_rng(0)
    return [
        Observation("all", is_right, [("f", value), ("fixed", value)])
        for is_right, mean in ((True, right_mean), (False, wrong_mean))
        for value in random.normal(mean, 10, count)
    ]


def fitted(shape, seen):
    return fit_functions({"f": Membership((0.0,), (0.1,), shape), "fixed": Membership((0.0,), (0.0,))}, seen)


def test_fitting_finds_where_right_and_wrong_part():
    functions = fitted("rising", observations(70, 50))
    assert functions.keys() == {"f"}
    assert functions["f"](45) < -0.5 < 0.5 < functions["f"](75)
    assert functions["f"](60) == pytest.approx(0, abs=0.25)


def test_fitting_never_turns_a_rule_against_its_docstring():
    certainties = fitted("falling", observations(70, 50))["f"].certainties
    assert max(certainties) - min(certainties) < 0.01


def test_a_function_seen_too_seldom_stays():
    assert fitted("rising", observations(70, 50, count=5))["f"] == Membership((0.0,), (0.1,), "rising")


def test_training_writes_a_folder_that_recognises(client, tmp_path):
    (tmp_path / "labels").mkdir()
    (tmp_path / "labels/a.lab").write_text(as_lab(client.recognize(SAMPLE)))
    (tmp_path / "m.tsv").write_text(f"id\taudio\tsplit\na\t{SAMPLE}\ttrain\nb\tnever read.wav\ttest\n")
    result = run_command("train", tmp_path / "m.tsv", "--output-dir", tmp_path / "model", "--steps=3")
    assert result.returncode == 0, result.stderr
    assert "main-pass: 100%" in result.stderr
    description = json.loads((tmp_path / "model/model.json").read_text())
    assert description["units"] == ["pau", "N", "a", "ch", "i", "k", "n", "o", "w"]
    assert (tmp_path / "model/rules/ja/memberships.toml").read_text().startswith("format_version = 1")
    with Client(model=tmp_path / "model") as trained:
        assert_tiles(trained.recognize(SAMPLE), 1.345)


def test_a_recording_without_labels_is_named(tmp_path):
    (tmp_path / "m.tsv").write_text(f"id\taudio\nlonely\t{SAMPLE}\n")
    result = run_command("train", tmp_path / "m.tsv", "--output-dir", tmp_path / "model")
    assert result.returncode == 1
    assert "lonely (synthetic-konnichiwa.flac): it has no time labels, no phones and no text" in result.stderr
