"""`sonayomi measure`, from recordings to tables, TextGrids and charts."""

import csv
import io
import json
import shutil
import signal
import subprocess
import warnings
from statistics import mean

import pytest
import soundfile
from matplotlib.image import imread
from praatio import textgrid

from sonayomi.drawing.charts import vot_chart, vowel_chart
from tests.support import COMMAND, PATIENCE_SECONDS, SAMPLE, SAMPLE_PHONEMES, run_command, spoken


@pytest.fixture
def measure(address):
    return lambda *arguments: run_command("measure", *arguments, "--server", address)


def table(text, delimiter="\t"):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def add_recording(folder, name, text="赤い月"):
    (path := folder / f"{name}.flac").parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(SAMPLE, path)
    if text:
        path.with_suffix(".txt").write_text(text, encoding="utf-8")
    return path


def test_the_table_holds_what_the_client_measures(measure, client):
    done = measure(SAMPLE, "--text", "赤い月")
    assert done.returncode == 0, done.stderr
    rows = table(done.stdout)
    reading = client.measure(SAMPLE, "赤い月")
    assert [row["phoneme"] for row in rows] == SAMPLE_PHONEMES[1:-1]
    assert (rows[0]["previous"], rows[0]["word"], rows[-1]["mora"], rows[-1]["next"]) == ("pau", "赤い", "キ", "pau")
    for row, phoneme in zip(rows, reading.phonemes[1:-1], strict=True):
        assert float(row["duration_ms"]) == pytest.approx(1000 * (phoneme.end - phoneme.start), abs=0.1)
        assert {name: float(row[name]) if row[name] else None for name in phoneme.measures} == phoneme.measures
    assert float(rows[0]["formant_ceiling_hz"]) == reading.formant_ceilings_hz[""]


def test_a_corpus_makes_one_table_and_its_charts_whatever_fails(measure, tmp_path):
    corpus = tmp_path / "corpus"
    out = tmp_path / "out"
    for name, text in {"花子 $x/1": "赤い月", "花子 $x/2": "赤い月", "bob/1": None}.items():
        add_recording(corpus, name, text)
    (corpus / "bob" / "0.wav").write_text("not audio")
    options = (corpus, "--format", "csv", "--output-dir", out, "--speaker-from", "folder", "--plot")
    done = measure(*options, "--formant-ceiling", 5300)
    assert (done.returncode, done.stdout) == (1, "")
    assert "no transcript, so the phonemes are recognised" in done.stderr
    assert "3 measured, 1 failed" in done.stderr
    rows = table(written := (out / "measures.csv").read_text(encoding="utf-8"), ",")
    assert {(row["speaker"], row["formant_ceiling_hz"]) for row in rows} == {("bob", "5300"), ("花子 $x", "5300")}
    assert len({row["file"] for row in rows}) == 3
    assert {path.name for path in out.glob("*.png")} == {"vowels-bob.png", "vowels-花子_x.png", "vot.png"}
    assert imread(out / "vot.png").std() > 0

    assert "--overwrite replaces it" in measure(*options).stderr
    assert (out / "measures.csv").read_text(encoding="utf-8") == written
    measure(*options, "--formant-ceiling", 5000, "--overwrite")
    assert table((out / "measures.csv").read_text(encoding="utf-8"), ",")[0]["formant_ceiling_hz"] == "5000"


def test_a_speaker_is_normalised_over_all_their_files(measure, corpus, tmp_path):
    for path in sorted((corpus / "en-timit" / "audio").glob("mcpm0-*"))[:4]:
        shutil.copy(path, tmp_path)
    options = ("--language", "en", "--labels-dir", corpus / "en-timit" / "labels", "--speaker-from", "^[^-]+")
    done = measure(tmp_path, *options)
    assert done.returncode == 0, done.stderr
    rows = table(done.stdout)
    assert len({(row["speaker"], row["formant_ceiling_hz"]) for row in rows}) == 1
    assert (rows[0]["speaker"], rows[0]["word"], rows[0]["phoneme"]) == ("mcpm0", "she", "SH")
    pairs = sorted((float(row["f2_hz"]), float(row["f2_lobanov"])) for row in rows if row["f2_hz"])
    assert len(pairs) > 25
    assert [score for _, score in pairs] == sorted(score for _, score in pairs)
    assert mean(score for _, score in pairs) == pytest.approx(0, abs=0.2)


def test_corrected_boundaries_are_measured_as_they_are(measure, tmp_path):
    audio = add_recording(tmp_path, "a")
    out = tmp_path / "out"
    assert "no boundaries to keep" in measure(audio, "--keep-boundaries").stderr
    assert measure(audio, "--format", "textgrid", "--output-dir", out).returncode == 0
    grid = textgrid.openTextgrid(out / "a.TextGrid", includeEmptyIntervals=False)
    assert grid.getTier("vot").entries[0].label.startswith("k ")
    assert {entry.label[0] for entry in grid.getTier("tones").entries} == {"H", "L"}
    edge = grid.getTier("phones").entries[1].end
    text = (out / "a.TextGrid").read_text(encoding="utf-8").replace(f"= {edge} ", f"= {edge - 0.0111:.4f} ")
    (out / "a.TextGrid").write_text(text, encoding="utf-8")

    first = json.loads(measure(audio, "--labels-dir", out, "--format", "json").stdout)["phonemes"][1]
    assert (first["phoneme"], first["end"]) == ("a", pytest.approx(edge - 0.0111))
    assert first["measures"]["duration_ms"] == pytest.approx(1000 * (first["end"] - first["start"]), abs=0.1)
    refused = measure(audio, "--labels-dir", out, "--format", "textgrid", "--output-dir", out, "--overwrite")
    assert (refused.returncode, "is an input" in refused.stderr) == (1, True)


def test_ipa_labels_give_formants_a_strange_label_a_message_and_a_narrow_pitch_range_flags(measure, tmp_path):
    audio = add_recording(tmp_path, "a", None)
    labels = "0.21 0.28 a\n0.28 0.36 k\n0.36 0.45 a\n0.45 0.53 ʘ\n0.53 0.62 ts\n0.62 0.66 ɯ̥\n"
    audio.with_suffix(".lab").write_text(labels, encoding="utf-8")
    done = measure(audio, "--keep-boundaries", "--pitch-range", "60-180")
    assert '0.45-0.53 s: doubtful: the label "ʘ" is not understood' in done.stderr
    assert done.stderr.count("not understood") == 1
    rows = table(done.stdout)
    assert [bool(row["f1_hz"]) for row in rows] == [True, False, True, False, False, False]
    assert "above the pitch range" in rows[2]["flags"]


def test_a_transcripts_names_hold_across_files(measure, tmp_path):
    for name in ("a", "b"):
        add_recording(tmp_path, name, None).with_suffix(".vtt").write_text(
            "WEBVTT\n\n00:00.100 --> 00:01.000\n<v Ann>赤い月\n", encoding="utf-8"
        )
    add_recording(tmp_path, "c")
    assert [row["speaker"] for row in table(measure(tmp_path).stdout)] == ["Ann"] * 16 + ["c"] * 8


def test_two_speakers_are_measured_again_from_their_own_tiers(measure, tmp_path):
    soundfile.write(audio := tmp_path / "talk.wav", spoken(2, pause_seconds=0.3), 16000)
    cues = "00:00.100 --> 00:01.100\n<v Ann>赤い月\n\n00:01.600 --> 00:02.600\n<v Bob>赤い月\n"
    audio.with_suffix(".vtt").write_text(f"WEBVTT\n\n{cues}", encoding="utf-8")
    measure(audio, "--format", "textgrid", "--output-dir", tmp_path / "out")
    aligned = table(measure(audio).stdout)
    kept = table(measure(audio, "--labels-dir", tmp_path / "out").stdout)
    assert [row["speaker"] for row in kept] == ["Ann"] * 8 + ["Bob"] * 8
    for column in ("word", "phoneme", "start", "end", "formant_ceiling_hz"):
        assert [row[column] for row in kept] == [row[column] for row in aligned]
    aligned_hz, kept_hz = ([float(row["f1_hz"]) for row in rows if row["phoneme"] == "a"] for rows in (aligned, kept))
    assert kept_hz == pytest.approx(aligned_hz, rel=0.02)


def test_ctrl_c_keeps_the_rows_so_far_under_another_name(address, tmp_path):
    for number in range(200):
        add_recording(tmp_path, f"{number:03}")
    (tmp_path / "002.flac").write_text("not audio")
    command = [*COMMAND, "measure", tmp_path, "--output-dir", tmp_path / "out", "--server", address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "002.flac" in line)
        process.send_signal(signal.SIGINT)
        assert "stopped early" in process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert process.returncode == 130
    assert [path.name for path in (tmp_path / "out").glob("[!.]*")] == ["measures.partial.tsv"]
    rows = table((tmp_path / "out" / "measures.partial.tsv").read_text(encoding="utf-8"))
    assert [row["speaker"] for row in rows[:16]] == ["000"] * 8 + ["001"] * 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--plot"], "needs --output-dir"),
        (["--explain"], "use json"),
        (["--formant-ceiling", "nan"], "from 3000 to 8000"),
        (["--pitch-range", "75"], "such as 75-500"),
        (["--pitch-range", "500-75"], "it must rise"),
        (["--speaker-from", "("], "regular expression"),
        (["--keep-boundaries", "--text", "月"], "aligns nothing"),
        (["--labels-dir", "nowhere"], "no such folder"),
        (["--output-dir", SAMPLE / "out"], "not a folder"),
    ],
)
def test_wrong_usage(options, message):
    done = run_command("measure", SAMPLE, *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_charts_put_vowels_as_the_ipa_does_and_have_every_glyph():
    vowels = vowel_chart("花子 $a$", {"ɯ": [(350, 1400)] * 5, "ア": [(800, 1300), (700, 1200)]})
    stops = vot_chart({"花子": {"tʰ": [60, 70, 80, 90, 65], "ɡ": [-80]}, "_b": {"ɡ": [10]}})
    axes = vowels.axes[0]
    assert (axes.xaxis_inverted(), axes.yaxis_inverted()) == (True, True)
    assert {text.get_text(): text.get_position() for text in axes.texts} == {"ɯ": (1400, 350), "ア": (1250, 750)}
    assert [label.get_text() for label in stops.axes[0].get_yticklabels()] == ["ɡ (2)", "tʰ (5)"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # matplotlib warns of a missing glyph
        for figure in (vowels, stops):
            figure.savefig(io.BytesIO(), format="png")
