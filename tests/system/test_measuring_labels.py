"""On a real two-channel call, measuring the labels gives the numbers of a direct run."""

import csv
import io

import pytest
import soundfile
from praatio import textgrid

from tests.support import run_command

SECONDS = 25
UNTIMED = ("speaker", "word", "phoneme", "stress", "formant_ceiling_hz", "intensity_db", "voiced_share", "flags")


@pytest.fixture(scope="module")
def call(corpus, tmp_path_factory):
    source = corpus / "en-conversations" / "calls" / "SNG0072.opus"
    samples, rate_hz = soundfile.read(source)
    audio = tmp_path_factory.mktemp("call") / "call.wav"
    soundfile.write(audio, samples[: SECONDS * rate_hz], rate_hz)
    turns = source.with_suffix(".txt").read_text().splitlines(keepends=True)
    audio.with_suffix(".txt").write_text("".join(turn for turn in turns if float(turn.split("\t")[3]) < SECONDS))
    return audio


@pytest.fixture(scope="module")
def run(call, address):
    def command(name, *arguments):
        done = run_command(name, call, "--language", "en", "--server", address, *arguments)
        assert done.returncode == 0, done.stderr
        return list(csv.DictReader(io.StringIO(done.stdout), delimiter="\t"))

    return command


@pytest.fixture(scope="module")
def direct(run):
    rows = run("measure")
    assert {row["speaker"] for row in rows if row["f1_hz"]} == {"A", "B"}
    return rows


def measures(rows, *, without=()):
    names = [name for name in rows[0] if name in UNTIMED or name.startswith(("f0_", "f1_", "f2_", "f3_"))]
    return [{name: row[name] for name in names if not name.endswith(without)} for row in rows]


@pytest.mark.parametrize("label_format", ["textgrid", "eaf"])
def test_untouched_labels_give_the_same_measures(run, direct, tmp_path, label_format):
    run("align", "--format", label_format, "--output-dir", tmp_path)
    assert measures(run("measure", "--labels-dir", tmp_path)) == measures(direct)


def test_a_speaker_who_is_measured_alone_keeps_their_channel(run, direct, tmp_path):
    run("align", "--format", "textgrid", "--output-dir", tmp_path)
    own = [row for row in direct if row["speaker"] == "A"]
    assert measures(run("measure", "--labels-dir", tmp_path, "--tier", "A")) == measures(own)


def test_a_moved_boundary_changes_only_its_own_phonemes(run, direct, tmp_path):
    run("align", "--format", "textgrid", "--output-dir", tmp_path)
    path = tmp_path / "call.TextGrid"
    grid = textgrid.openTextgrid(path, includeEmptyIntervals=False)
    tier = grid.getTier("A - phones")
    first, second, *rest = (entry for entry in tier.entries if entry.label != "pau")
    edge = first.end + 0.0125
    grid.replaceTier(tier.name, tier.new(entries=[first._replace(end=edge), second._replace(start=edge), *rest]))
    grid.save(str(path), "long_textgrid", includeBlankSpaces=True)

    kept = run("measure", "--labels-dir", tmp_path)
    assert float(kept[1]["start"]) == pytest.approx(edge)
    assert measures(kept[2:], without="_lobanov") == measures(direct[2:], without="_lobanov")
