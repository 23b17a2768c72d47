import json
import re

import numpy as np
import pytest
import soundfile

from rule_server.reasoning.memberships import Membership
from signal_server.model_folders import SHIPPED_MODELS, load_model
from sonayomi import Client, WordSearch
from sonayomi.annotations.formats import as_lab
from sonayomi.training.curve_fitting import Observation, fit_functions
from tests.support import ROOT, SAMPLE, assert_tiles, run_command, symbols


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
    assert (tmp_path / "model/checkpoints/main-pass.safetensors").exists()
    assert "%|" not in result.stderr, "a log gets no progress bar"
    assert "no phoneme for the voiced-consonants network" in result.stderr
    description = json.loads((tmp_path / "model/model.json").read_text())
    assert description["units"] == ["pau", "a", "i", "k", "ts", "u"]
    assert (tmp_path / "model/rules/ja/memberships.toml").read_text().startswith("format_version = 1")
    with Client(model=tmp_path / "model") as trained:
        assert_tiles(trained.recognize(SAMPLE), soundfile.info(SAMPLE).duration)


def test_a_recording_without_labels_is_named(tmp_path):
    (tmp_path / "m.tsv").write_text(f"id\taudio\nlonely\t{SAMPLE}\n")
    result = run_command("train", tmp_path / "m.tsv", "--output-dir", tmp_path / "model")
    assert result.returncode == 1
    assert "lonely (synthetic-akai-tsuki.flac): it has no time labels, no phones and no text" in result.stderr


def test_adapting_from_a_transcript_alone_keeps_what_the_model_knew(tmp_path):
    (tmp_path / "m.tsv").write_text(f"id\taudio\ttext\na\t{SAMPLE}\t赤い月\n")
    result = run_command("train", tmp_path / "m.tsv", "--from=ja", "--output-dir", tmp_path / "model", "--steps=3")
    assert result.returncode == 0, result.stderr
    adapted = load_model(tmp_path / "model")
    shipped = load_model(SHIPPED_MODELS / "ja")
    assert (adapted.units, adapted.small_networks.keys()) == (shipped.units, shipped.small_networks.keys())
    assert not adapted.network.output.weight.equal(shipped.network.output.weight)
    with Client(model=tmp_path / "model") as client:
        assert client.recognize(SAMPLE).spelling == "アカイツキ"


def test_the_manuals_new_language_trains_and_aligns(tmp_path):
    manual = (ROOT / "docs/languages.md").read_text()
    (tmp_path / "rules/xx").mkdir(parents=True)
    (tmp_path / "rules/xx/language.toml").write_text(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])
    (tmp_path / "rules/xx/dictionary.tsv").write_text("akaisuki\ta k a i s u k i\n")
    (tmp_path / "m.tsv").write_text(f"id\taudio\ttext\na\t{SAMPLE}\tAkaisuki!\n")
    result = run_command(
        "train", "m.tsv", "--language=xx", "--rules=rules", "--output-dir=model", "--steps=3", cwd=tmp_path
    )
    assert result.returncode == 0, result.stderr
    result = run_command("align", SAMPLE, "--text=akaisuki", "--model=model", "--rules=rules", cwd=tmp_path)
    assert result.stdout.startswith("a k a i s u k i\n"), result.stderr

    (tmp_path / "model/rules/xx/own.clp").write_text('(defrule own "Mine." (never) =>)')
    result = run_command("train", "m.tsv", "--from=model", "--output-dir=adapted", "--steps=2", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "adapted/rules/xx/own.clp").exists()
    result = run_command("train", "m.tsv", "--decoders-only", "--model=adapted", "--output-dir=adapted", cwd=tmp_path)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("option", ["--architecture=tdnn", "--decoders-only"])
def test_a_trained_model_is_not_replaced_by_a_copy_of_another(tmp_path, option):
    (tmp_path / "checkpoints").mkdir()
    (tmp_path / "model.json").write_text("mine")
    result = run_command("train", "m.tsv", option, "--output-dir", tmp_path)
    assert result.returncode == 2
    assert "already holds a model" in result.stderr


@pytest.mark.parametrize(
    ("options", "decoder"),
    [
        (["--architecture=tsnn-tied", "--targets=fuzzy", "--shift-training", "--duration-normalised"], "lr"),
        (["--architecture=sub-phoneme", "--sub-phonemes=3", "--error=mcclelland"], "dtw"),
    ],
)
def test_a_papers_network_is_trained_and_finds_words(client, tmp_path, options, decoder):
    (tmp_path / "m.tsv").write_text(f"id\taudio\ttext\na\t{SAMPLE}\t赤い月\n")
    result = run_command("train", tmp_path / "m.tsv", "--output-dir", tmp_path / "model", "--steps=150", *options)
    assert result.returncode == 0, result.stderr
    networks = load_model(tmp_path / "model").small_networks
    assert networks["scanner"].design.architecture == options[0].partition("=")[2]
    assert networks["consonants"].design.is_duration_normalised == (decoder == "lr")
    search = WordSearch(vocabulary=["秋の月", "赤い月", "赤い"], decoder=decoder)
    with Client(model=tmp_path / "model") as trained:
        (found,) = trained.recognize(SAMPLE, search=search).hypotheses
        assert "k" in symbols(trained.recognize(SAMPLE, integration="close"))
    assert found.text == "赤い月"
    assert found.score != client.recognize(SAMPLE, search=search).hypotheses[0].score
