"""Corpora as other projects lay them out: TIMIT's, HTK's, and plain folders."""

import json
import shutil

import numpy as np
import pytest
import soundfile

from rule_server.languages.loading import load_language
from sonayomi import InputError
from sonayomi.annotations.labels import read_lab
from sonayomi.corpus.corpora import LabelledCorpus, has_split
from sonayomi.training.corpus import load_examples
from tests.support import SAMPLE, run_command

ENGLISH = load_language("en")
PHN = "0 800 h#\n800 1600 dcl\n1600 2400 jh\n2400 3200 q\n3200 4000 ao\n4000 4800 kcl\n4800 5600 ax-h\n5600 6400 dx\n"


def record(path, seconds=1, rate_hz=16000):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, seconds * rate_hz), rate_hz, format="WAV")


def test_timits_own_layout(tmp_path):
    record(tmp_path / "TRAIN/DR1/FCJF0/SA1.WAV", rate_hz=8000)
    (tmp_path / "TRAIN/DR1/FCJF0/SA1.PHN").write_text(PHN)
    (tmp_path / "TRAIN/DR1/FCJF0/SA1.WRD").write_text("800 4000 jaw\n4000 6400 cut\n")
    (item,) = LabelledCorpus(tmp_path, ENGLISH).read("train")
    assert (item.entry.speaker, item.entry.text, item.words[0]) == ("FCJF0", "jaw cut", ("jaw", 0.1, 0.5))
    assert item.labels[1:4] == [("JH", 0.1, 0.3), ("AO", 0.4, 0.5), ("K", 0.5, 0.6)]
    (example,) = load_examples([tmp_path], ENGLISH)
    assert [label.unit for label in example.labels] == ["pau", "JH", "AO", "K", "AH", "T"]
    assert example.labels[2].start_seconds == 0.3
    assert not has_split(tmp_path, "dev")
    with pytest.raises(InputError, match="in the split 'test'; it has train"):
        LabelledCorpus(tmp_path, ENGLISH).read("test")


def test_htk_labels_with_scores(tmp_path):
    lines = ["#!MLF!#", '"*/a.rec"', "0 1000000 sil -61.2 SENT", "1000000 3000000 sil-k+a -70.5", "///", "0 1 o", "."]
    (tmp_path / "a.rec").write_text("\n".join(lines))
    assert read_lab(tmp_path / "a.rec") == [("pau", 0, 0.1), ("k", 0.1, 0.3)]


def test_training_cuts_a_timed_transcript_into_utterances(tmp_path, capsys):
    for name in ("talk", "plain", "alone"):
        record(tmp_path / f"{name}.wav", seconds=6)
    rows = ["Ann\t0.5\t1.5\tsee me", "Bo\t2.0\t2.5\tgo now", "Ann\t3.0\t4.0\tno no", "Bo\t3.1\t4.1\tyes yes"]
    (tmp_path / "talk.txt").write_text("\n".join(rows))
    (tmp_path / "plain.lab").write_text("we know")
    examples = load_examples([tmp_path], ENGLISH)
    assert [(each.speaker, each.seconds, each.words[0][0]) for each in examples] == [
        ("", 6, ("W", "IY")),
        ("Ann", 1, ("S", "IY")),
        ("Bo", 0.5, ("G", "OW")),
    ]
    told = capsys.readouterr().err
    assert "alone.wav: no transcript" in told
    assert "3.00-4.00 s: another utterance overlaps it" in told


def test_a_folder_is_evaluated_against_its_transcripts(address, tmp_path):
    shutil.copy(SAMPLE, tmp_path / f"a{SAMPLE.suffix}")
    (tmp_path / "a.txt").write_text("赤い月", encoding="cp932")
    figures = json.loads(run_command("evaluate", tmp_path, "--server", address, "--format=json").stdout)
    assert (figures["phones"], figures["errors"]) == (8, 0)
    assert figures["phone_reference"] == "dictionary pronunciations of the text"
