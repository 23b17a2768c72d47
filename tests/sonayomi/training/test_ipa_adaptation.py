import argparse
import shutil

import numpy as np
import pytest

from rule_server.languages.loading import load_language
from signal_server.acoustic.labels import Label
from signal_server.model_folders import SHIPPED_MODELS, load_model
from signal_server.training.examples import Example
from signal_server.training.spotter.recipe import mixed_bigram
from sonayomi import Client
from sonayomi.commands import train
from sonayomi.training.corpus import load_examples
from sonayomi.training.origins import origin_of
from sonayomi.training.run import TrainingRun
from sonayomi_wire.errors import InputError
from tests.support import SAMPLE, run_command, symbols

IPA = load_language("ipa")


def manifest(folder, *texts):
    rows = "".join(f"row{number}\t{SAMPLE}\t{text}\n" for number, text in enumerate(texts, start=1))
    (folder / "m.tsv").write_text(f"id\taudio\ttext\n{rows}", encoding="utf-8")
    return folder / "m.tsv"


def chance(model, unit, following):
    return np.exp(model.bigram[model.units.index(unit), model.units.index(following)])


def test_adapting_learns_the_language_and_keeps_every_unit(tmp_path):
    corpus = manifest(tmp_path, "a k ai t͡s ɯ k iː", "a k 7")
    result = run_command("train", corpus, "--from=ipa", "--phonemic", "--output-dir", tmp_path / "model", "--steps=2")
    assert result.returncode == 0, result.stderr
    assert "row2 (synthetic-akai-tsuki.flac): its phones cannot be read: 7" in result.stderr
    adapted = load_model(tmp_path / "model")
    shipped = load_model(SHIPPED_MODELS / "ipa")
    assert set(adapted.units) == set(shipped.units)
    assert chance(adapted, "ts", "ɯ") > chance(shipped, "ts", "ɯ")
    assert not adapted.tables
    assert not (tmp_path / "model/rules").exists()
    with Client(model=tmp_path / "model") as client:
        assert "k" in symbols(client.recognize(SAMPLE, language="ipa"))
        aligned = client.align(SAMPLE, "a k ai t͡s ɯ k iː", phonemic=True, language="ipa")
    assert [each.phoneme for each in aligned.phonemes if each.phoneme != "pau"][2:4] == ["ai", "t͡s"]


@pytest.mark.parametrize(
    ("options", "text", "units"),
    [
        ([], "ˈʃaɪ", "ʃ a ɪ"),
        (["--dictionary=words.tsv"], "Shy!", "ʃ a ɪ"),
        (["--letters=letters.tsv"], "Shy!", "ʃ i"),
        (["--language=de"], "Schuh", "ʃ u"),
    ],
)
def test_each_kind_of_transcript_reaches_training_as_units(tmp_path, monkeypatch, options, text, units):
    if "--language=de" in options:
        pytest.importorskip("espeakng_loader")
    (tmp_path / "words.tsv").write_text("shy\tʃ aɪ\n", encoding="utf-8")
    (tmp_path / "letters.tsv").write_text("sh\tʃ\ny\ti\n", encoding="utf-8")
    (tmp_path / "folder").mkdir()
    shutil.copy(SAMPLE, tmp_path / "folder/a.flac")
    (tmp_path / "folder/a.txt").write_text(text, encoding="utf-8")
    taught = []
    monkeypatch.setattr(TrainingRun, "run", lambda self, examples, held_out: taught.extend(examples))
    monkeypatch.chdir(tmp_path)
    train.add_arguments(parser := argparse.ArgumentParser())
    train.run(parser.parse_args(["folder", "--from=ipa", "--output-dir=model", *options]))
    assert [word[0] for word in taught[0].words] == [tuple(units.split())]


def test_timed_phones_become_units(tmp_path):
    (tmp_path / "labels").mkdir()
    (tmp_path / "labels/row1.lab").write_text("0 0.1 sil\n0.1 0.2 kʷ\n0.2 0.4 aɪ\n", encoding="utf-8")
    (example,) = load_examples([manifest(tmp_path, "")], IPA)
    assert [label.unit for label in example.labels] == ["pau", "k", "a", "ɪ"]
    assert [label.end_seconds for label in example.labels] == pytest.approx([0.1, 0.2, 0.3, 0.4])


def test_a_corpus_with_no_readable_row_is_refused(tmp_path):
    with pytest.raises(InputError, match="none of its recordings"):
        load_examples([manifest(tmp_path, "7")], IPA, phonemic=True, skips_unread=True)


def test_the_mixed_bigram_follows_the_examples_and_forbids_nothing():
    labels = [Label(unit, 0, 0) for unit in "ka" * 50]
    known = np.log(np.full((4, 4), 0.25))
    mixed = np.exp(mixed_bigram(known, [Example(np.zeros(1), labels, "", "")], ["pau", "a", "k", "q"]))
    assert mixed[2, 1] > 0.8
    assert 0 < mixed[3, 3] < 0.25
    assert mixed.sum(axis=1) == pytest.approx(1)


def test_a_language_with_its_own_table_starts_from_its_sounds_in_ipa(tmp_path):
    (tmp_path / "xx").mkdir()
    classes = '[classes]\npause = ["pau"]\nvowel = ["o", "ay", "V"]\nunvoiced-stop = ["k"]\n'
    (tmp_path / "xx/language.toml").write_text(f'format_version = 1\n{classes}[ipa]\nay = "aɪ"\n', encoding="utf-8")
    stand_ins = origin_of(load_model(SHIPPED_MODELS / "ipa"), load_language("xx", [tmp_path]), [tmp_path]).stand_ins
    assert [stand_ins[name] for name in ("o", "k", "ay")] == [("o", "o"), ("k", "k"), ("a", "ɪ")]
    assert IPA.class_of[stand_ins["V"][0]] == "vowel"
