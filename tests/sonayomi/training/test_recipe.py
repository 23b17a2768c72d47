"""One trunk for several languages."""

from unittest.mock import patch

import numpy as np
import pytest
import soundfile

from rule_server.languages.loading import load_language
from signal_server.acoustic.labels import Label
from signal_server.model_folders import SHIPPED_MODELS, load_model
from signal_server.training.examples import Example, to_pcm
from signal_server.training.spotter.augmentation import Augmenter
from signal_server.training.spotter.background import Background, Sounds
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.invented_noises import invented_noise
from signal_server.training.spotter.recipe import Origin
from signal_server.training.spotter.trainer import TrainingOptions
from signal_server.training.spotter.trunk import Branch, Corpus, Trunk
from sonayomi import Client, InputError
from sonayomi.training.recipe import read_recipe
from sonayomi.training.synthetic_voice import synthesised_examples
from tests.support import SAMPLE, SAMPLE_UNITS, run_command

RECIPE = """steps = 3
music = ["tone.wav"]
[ipa]
rows = 1
from = "en"
corpora = [{ manifest = "ipa.tsv", labelling = "repeatedly", trunk_only = true }]
[ja]
rows = 2
from = "ja"
corpora = [{ manifest = "ja.tsv" }]
"""
TONE = np.sin(np.arange(16000) * 0.3, dtype=np.float32)


def test_a_recipe_trains_one_trunk_and_writes_a_model_for_each_language(tmp_path):
    soundfile.write(tmp_path / "tone.wav", TONE, 16000)
    (tmp_path / "ja.tsv").write_text(f"id\taudio\ttext\na\t{SAMPLE}\t赤い月\nb\t{SAMPLE}\tПривет\n")
    (tmp_path / "ipa.tsv").write_text(f"id\taudio\tphones\na\t{SAMPLE}\ta k aɪ t͡s ɯ̥ kʲ i\n")
    (tmp_path / "recipe.toml").write_text(RECIPE)
    result = run_command("train", tmp_path / "recipe.toml", "--output-dir", tmp_path / "out")
    assert result.returncode == 0, result.stderr
    assert "'Привет' has no pronunciation" in result.stderr
    japanese, ipa = (load_model(tmp_path / "out" / code) for code in ("ja", "ipa"))
    assert japanese.network.input.weight.equal(ipa.network.input.weight)
    assert not japanese.network.input.weight.equal(load_model(SHIPPED_MODELS / "en").network.input.weight)
    assert {"ts", "ɯ", "kʰ"} < set(ipa.units)
    assert "durations" in japanese.tables
    with Client(model=tmp_path / "out/ja") as client:
        assert client.recognize(SAMPLE).language == "ja"


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("steps = 3", "step = 3", ":1: step: not a setting"),
        ("steps = 3", 'steps = "3"', ":1: steps: must be a positive whole number"),
        ('"repeatedly"', '"twice"', ":6: corpora: each has a manifest"),
        ("rows = 2", "rows = 0", ":7: ja: "),
        ("steps = 3", "steps = 3\nbabble_share = 1.5", ":2: babble_share: is a share"),
        ("steps = 3", "format_version = 2", "reads version 1"),
    ],
)
def test_a_mistake_in_a_recipe_is_named_with_its_line(tmp_path, old, new, problem):
    (tmp_path / "recipe.toml").write_text(RECIPE.replace(old, new))
    with pytest.raises(InputError, match=problem):
        read_recipe(tmp_path / "recipe.toml", tmp_path)


@pytest.mark.parametrize(
    ("name", "codes"), [("recipe", "ja en ipa"), ("japanese", "ja"), ("large", "ja en ipa"), ("taught", "ja en")]
)
def test_the_shipped_recipes_name_files_that_the_corpus_has(corpus, name, codes):
    recipe = read_recipe(SHIPPED_MODELS / f"{name}.toml", corpus)
    assert [plan.code for plan in recipe.languages] == codes.split()
    manifests = [each.manifest for plan in recipe.languages for each in plan.corpora]
    assert all(path.is_file() for path in (*recipe.noises, *recipe.music, *manifests))


def test_a_languages_own_steps_leave_the_trunk_for_the_others(tmp_path):
    model = load_model(SHIPPED_MODELS / "ja")
    example = Example(to_pcm(soundfile.read(SAMPLE)[0]), [], "", "", [[tuple(SAMPLE_UNITS[1:-1])]])
    origin = Origin(model, {unit: (unit, unit) for unit in model.units})
    corpora = [Corpus("c", [example], "once")]
    branches = [Branch(code, model.units, 1, corpora, origin, {}, steps) for code, steps in (("a", 2), ("b", 0))]
    trunk = Trunk(branches, TrainingOptions(steps=4), Sounds(), tmp_path)
    trunk.train_together(2)
    shared = trunk.models[0].network.input.weight.clone()
    assert not trunk.finished(0, 2).network.input.weight.equal(shared)
    assert trunk.finished(1, 2).network.input.weight.equal(shared)


def test_an_excerpts_labels_stay_on_its_sound():
    """A tone that is labelled as one phoneme among pauses, far into a long recording."""
    sound = np.concatenate([np.zeros(80000, np.float32), TONE, np.zeros(80000, np.float32)])
    example = Example(to_pcm(sound), [Label("pau", 0, 5), Label("a", 5, 6), Label("pau", 6, 11)], "", "")
    background = Background([example], Sounds(music=[TONE]), seed=0)
    batches = Batches([example], sorted(set(SAMPLE_UNITS), key="pau".__ne__), rows=4, seed=0, background=background)
    features, states = batches.at(0, harsh=False)
    loudest = features.amax(dim=2).numpy()
    assert 0.2 < (states > 0).mean() < 0.9
    assert (loudest[states > 0] > 1).mean() > 0.97


@pytest.mark.parametrize(("share", "least", "most"), [(0.0, 0, 0), (0.5, 8, 22), (1.0, 30, 30)])
def test_the_share_of_recordings_in_babble_can_be_set(share, least, most):
    example = Example(to_pcm(TONE), [Label("a", 0, 1)], "", "")
    background = Background([example], Sounds(), seed=0)
    random = np.random.default_rng(0)
    augmenter = Augmenter({"pau": 0, "a": 1}, background, seed=0, clipped_share=0, babble_share=share)
    with patch.object(background, "babble", wraps=background.babble) as babble:
        for _ in range(30):
            augmenter.speech(example, random, harsh=True)
    assert least <= babble.call_count <= most


def test_texts_are_synthesised_with_the_phonemes_that_the_voice_says(tmp_path):
    (tmp_path / "ja.tsv").write_text(f"id\taudio\ttext\na\t{SAMPLE}\t月、空港\n")
    (example,) = synthesised_examples(tmp_path / "ja.tsv", load_language("ja"), count=5)
    assert example.words == [[("ts", "u", "k", "i")], [("k", "u:", "k", "o:")]]
    assert 1 < example.seconds < 4


def test_invented_noises_differ_and_change_over_time():
    one, other = (np.log10(invented_noise(300, np.random.default_rng(seed))) for seed in (0, 1))
    assert np.isfinite([one, other]).all()
    assert abs(np.corrcoef(one.sum(axis=1), other.sum(axis=1))[0, 1]) < 0.9
    assert one.std(axis=0).mean() > 0.05
