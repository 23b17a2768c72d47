import json
import os
import shutil

import pytest

from tests.support import SAMPLE, SAMPLE_PHONEMES, run_command


@pytest.fixture
def recognize(address):
    return lambda *arguments, **options: run_command("recognize", "--server", address, *arguments, **options)


def place(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(SAMPLE, folder / name)


def written(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != ".sonayomi")
    return sorted(str(path.relative_to(folder)) for path in files)


def test_text_has_kana_in_any_locale(recognize):
    result = recognize(SAMPLE, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    kana, _, header, *rows = result.stdout.splitlines()
    assert (result.returncode, result.stderr, kana) == (0, "", "アカイツキ")
    assert header.split() == ["start", "end", "phoneme", "certainty", "of", "start"]
    assert [row.split()[2] for row in rows] == SAMPLE_PHONEMES


def test_lab_and_json_agree(recognize):
    rows = [line.split() for line in recognize(SAMPLE, "--format=lab").stdout.splitlines()]
    document = json.loads(recognize(SAMPLE, "--format=json").stdout)
    assert document["format_version"] == 1
    assert [(p["start"], p["end"], p["phoneme"]) for p in document["phonemes"]] == [
        (float(start), float(end), phoneme) for start, end, phoneme in rows
    ]
    assert document["phonemes"][0].keys() == {"phoneme", "start", "end", "certainty", "start_certainty"}


def test_text_and_json_give_the_same_explanation(recognize):
    text = " ".join(recognize(SAMPLE, "--explain").stdout.split())
    for phoneme in json.loads(recognize(SAMPLE, "--explain", "--format=json").stdout)["phonemes"]:
        assert phoneme["rules"] == list(dict.fromkeys(evidence["rule"] for evidence in phoneme["evidence"]))
        assert phoneme["rival"]["reason"] in text
        assert "{phoneme} {value:.2f}".format(**phoneme["network_candidates"][0]) in text
        for evidence in phoneme["evidence"]:
            if evidence["relation"] == "comb" and abs(evidence["certainty_factor"]) < 0.006:
                continue
            assert "{knowledge} [{rule}]".format(**evidence) in text
            if band := evidence.get("measurement", {}).get("band"):
                assert "{:.0f}-{:.0f} Hz, {:.3f}-{:.3f} s".format(*band, *evidence["measurement"]["span"]) in text


def test_a_folder_keeps_its_sub_folders_and_clashing_names_stay_apart(recognize, tmp_path):
    place(
        tmp_path,
        "in/a.flac",
        "in/a.WAV",
        "in/話者 1/b.v2.flac",
        "in/.hidden/c.flac",
        "in/notes.txt",
        "in/d.flac",
        "more/d.flac",
    )
    result = recognize(tmp_path / "in", tmp_path / "more", "--format=lab", "--output-dir", tmp_path / "out")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert written(tmp_path / "out") == [
        "a.WAV.lab",
        "a.flac.lab",
        "in/d.flac.lab",
        "more/d.flac.lab",
        "話者 1/b.v2.lab",
    ]


def test_each_bad_file_gets_one_line_and_the_rest_is_written(recognize, tmp_path):
    place(tmp_path, "in/good.flac")
    (tmp_path / "in/empty.wav").touch()
    (tmp_path / "in/line\nbreak.mp3").write_text("not sound")
    (tmp_path / "in/short.flac").write_bytes(SAMPLE.read_bytes()[:9000])
    result = recognize(tmp_path / "gone.wav", tmp_path / "in", "--format=lab", "--output-dir", tmp_path / "out")
    assert result.returncode == 1
    expected = [
        "gone.wav: no such file",
        "empty.wav: the file is empty",
        r"line\nbreak.mp3: not audio",
        "short.flac: the audio is truncated",
    ]
    assert all(part in line for part, line in zip(expected, result.stderr.splitlines(), strict=True))
    assert written(tmp_path / "out") == ["good.lab"]


def test_an_input_is_never_replaced(recognize, tmp_path):
    place(tmp_path, "odd.lab")
    assert recognize(tmp_path / "odd.lab", "--format=lab", "--overwrite", "--output-dir", tmp_path).returncode == 1
    assert (tmp_path / "odd.lab").read_bytes() == SAMPLE.read_bytes()


def test_a_corrected_result_is_kept_unless_overwritten_so_a_run_resumes(recognize, tmp_path):
    place(tmp_path, "in/a.flac", "in/b.flac")
    (tmp_path / "a.lab").write_text("corrected")
    arguments = [tmp_path / "in", "--format=lab", "--output-dir", tmp_path]
    result = recognize(*arguments)
    assert (result.returncode, (tmp_path / "a.lab").read_text()) == (0, "corrected")
    assert "kept 1 existing result" in result.stderr
    assert recognize(*arguments, "--overwrite").returncode == 0
    assert (tmp_path / "a.lab").read_text() == (tmp_path / "b.lab").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--format=xml"], "invalid choice"),
        (["--integration=guess"], "unknown integration 'guess'"),
        (["--language=xx"], "unknown language 'xx'"),
        (["--channel=0"], "counts from 1"),
        (["--explain", "--format=lab"], "no room for --explain"),
        (["--rules=nowhere"], "nowhere: no such folder"),
        (["--model=nowhere"], "nowhere: not a usable model"),
    ],
)
def test_wrong_usage_exits_with_2(arguments, cause):
    result = run_command("recognize", SAMPLE, *arguments)
    assert result.returncode == 2
    assert cause in result.stderr
    assert "Traceback" not in result.stderr
