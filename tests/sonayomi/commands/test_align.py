import csv
import io
import json
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from sonayomi import InputError
from sonayomi.annotations.formats import as_htk, as_lab, as_textgrid, as_tsv
from sonayomi.annotations.labels import read_lab
from tests.support import SAMPLE, SAMPLE_PHONEMES, assert_tiles, run_command, symbols, tool

SPEECH, RATE_HZ = soundfile.read(SAMPLE)
SECONDS = len(SPEECH) / RATE_HZ
PRAAT_SCRIPT = """Read from file: "a.TextGrid"
tiers = Get number of tiers
transcript$ = Get label of interval: 1, 2
phones = Get number of intervals: 4
writeInfoLine: tiers, " ", phones, " ", transcript$
"""


@pytest.fixture
def repeated(client):
    return lambda times, text, **options: client.align(np.tile(SPEECH, times), text, sample_rate_hz=RATE_HZ, **options)


@pytest.fixture
def align(address):
    return lambda *arguments: run_command("align", "--server", address, *arguments)


@pytest.mark.parametrize(
    "given", [{"text": "あかいつき"}, {"text": "赤い月。"}, {"text": "ｱｶｲﾂｷ"}, {"phonemes": "a k a i ts u k i"}]
)
def test_text_kana_and_phonemes_give_the_same_phonemes(client, given):
    reading = client.align(SAMPLE, **given)
    assert symbols(reading) == SAMPLE_PHONEMES
    assert [mora.text for mora in reading.moras] == list("アカイツキ")
    assert not reading.doubts
    assert_tiles(reading, SECONDS)


def test_rules_place_and_explain_the_boundaries(client):
    ruled, control = (client.align(SAMPLE, "赤い月", explain=True, integration=name) for name in (None, "network-only"))
    moved = [one for one, other in zip(ruled.phonemes, control.phonemes, strict=True) if one.start != other.start]
    assert moved
    for phoneme in moved:
        assert phoneme.start in [e.measurement.time for e in phoneme.explanation.evidence if e.role == "start"]


def test_pauses_are_found_without_punctuation_in_a_long_recording(repeated):
    reading = repeated(50, "赤い月" * 50)
    assert symbols(reading) == ["pau", *SAMPLE_PHONEMES[1:] * 50]
    starts = [phoneme.start for phoneme in reading.phonemes[1 :: len(SAMPLE_PHONEMES) - 1]]
    assert starts == pytest.approx(starts[0] + SECONDS * np.arange(50), abs=0.03)


def test_a_run_of_equal_vowels_keeps_its_count(client):
    assert "".join(symbols(client.align(SAMPLE, phonemes="a k a a a i ts u k i"))) == "pauakaaaitsUkipau"


@pytest.mark.parametrize(
    ("middle", "kind", "text"),
    [("赤い豆", "mismatch", None), ("", "not-written", "アカイツキ"), ("赤い月 안녕", "unknown-word", "안녕")],
)
def test_a_flaw_is_named_with_its_time_and_costs_nothing_else(repeated, middle, kind, text):
    reading = repeated(3, f"赤い月。{middle}。赤い月。")
    (doubt,) = reading.doubts
    assert doubt.kind == kind
    assert text in (None, doubt.text)
    assert kind == "not-written" or SECONDS <= doubt.start <= doubt.end <= 2 * SECONDS
    assert reading.spelling.split()[::2] == ["アカイツキ"] * 2


def test_words_that_were_not_spoken_are_named(repeated):
    reading = repeated(2, "赤い月。ストップウォッチ。赤い月。")
    assert reading.doubts
    assert all(0.7 < doubt.start <= doubt.end < SECONDS + 0.5 for doubt in reading.doubts)
    assert [word.text for word in reading.words].count("赤い") == 2


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"text": "明日は晴れるでしょう"}, "does not match the recording"),
        ({"text": "猫と犬" * 3000}, "does not match the recording"),
        ({"text": " 。"}, "transcript is empty"),
        ({"phonemes": "k x"}, "'x' is not a phoneme of ja"),
        ({"text": "赤い月", "integration": "simple"}, "cannot align"),
        ({}, "either text or phonemes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_aligned_is_named(client, given, cause):
    with pytest.raises(InputError, match=cause):
        client.align(SAMPLE, **given)


def test_damaged_samples_are_named_and_the_speech_around_them_is_kept(client):
    garbage = np.random.default_rng(0).uniform(-1, 1, len(SPEECH))
    samples = np.concatenate([SPEECH / 50, garbage, SPEECH / 50])
    aligned = client.align(samples, "赤い月、先生、赤い月", sample_rate_hz=RATE_HZ)
    assert [word.text for word in aligned.words] == ["赤い", "月"] * 2
    assert [doubt.kind for doubt in aligned.doubts] == ["not-spoken", "damaged-audio"]
    (doubt,) = client.recognize(samples, sample_rate_hz=RATE_HZ).doubts
    assert (doubt.start, doubt.end) == pytest.approx((SECONDS, 2 * SECONDS), abs=0.07)


@pytest.mark.parametrize("gain", [1, 0.99])
@pytest.mark.parametrize("byte_order", "<>")
def test_speech_after_a_lost_byte_is_restored(client, byte_order, gain):
    content = (SPEECH * 8000).astype(f"{byte_order}i2").tobytes()
    slipped = np.frombuffer(content[:17000] + content[17001:-1], f"{byte_order}i2")
    reading = client.align(np.round(slipped * gain) / 32768, "赤い月", sample_rate_hz=RATE_HZ)
    assert [mora.text for mora in reading.moras] == list("アカイツキ")
    assert reading.words[-1].end == pytest.approx(client.align(SAMPLE, "赤い月").words[-1].end, abs=0.03)
    assert ("restored-audio", 0.5) in [(doubt.kind, round(doubt.start, 1)) for doubt in reading.doubts]
    assert gain != 1 or len(reading.doubts) == 1  # rounding after a change of gain leaves a crackle


@pytest.mark.parametrize("gain", [3, 10, 100])
def test_clipping_is_not_damage(client, gain):
    assert not client.recognize(np.clip(gain * SPEECH, -1, 1), sample_rate_hz=RATE_HZ).doubts


def test_silence_does_not_match(client):
    with pytest.raises(InputError, match="does not match"):
        client.align(np.zeros(16000), "赤い月", sample_rate_hz=16000)


def test_praat_opens_the_textgrid_and_quotes_stay_text(client, tmp_path):
    (tmp_path / "a.TextGrid").write_text(as_textgrid(client.align(SAMPLE, '"赤い月"\n안녕')))
    (tmp_path / "check.praat").write_text(PRAAT_SCRIPT)
    praat = [tool("praat"), "--no-pref-files", "--run", tmp_path / "check.praat"]
    assert subprocess.check_output(praat, text=True).strip() == '5 10 "赤い月" 안녕'


def test_a_formula_stays_text_in_a_tsv(client):
    reading = client.align(SAMPLE, '=A1&"x"', dictionary={'=A1&"x"': "あかいつき"})
    rows = list(csv.DictReader(io.StringIO(as_tsv(reading)), delimiter="\t"))
    assert [row["word"] for row in rows] == ["", *['\'=A1&"x"'] * 8, ""]
    assert [row["mora"] for row in rows] == ["", *"アカカイツツキキ", ""]


def test_htk_holds_the_same_times_as_lab(client, tmp_path):
    reading = client.recognize(SAMPLE)
    (tmp_path / "a.htk").write_text(as_htk(reading))
    (tmp_path / "a.lab").write_text(as_lab(reading))
    assert as_htk(reading).splitlines()[-1].split()[1:] == [str(round(SECONDS * 1e7)), "pau"]
    assert read_lab(tmp_path / "a.htk") == read_lab(tmp_path / "a.lab")


def test_a_folder_with_every_kind_of_transcript(client, align, tmp_path):
    reading = client.align(SAMPLE, "赤い月")
    transcripts = {
        **{f"{name}.txt": "赤い月\r\n\r\n".encode(name) for name in ("utf-8-sig", "utf-16", "cp932", "euc_jp")},
        "plain.lab": "赤い月".encode(),
        "timed.lab": as_lab(reading).encode(),
        "grid.TextGrid": as_textgrid(reading).encode("utf-16"),
        "own.txt": "挨拶".encode(),
        "typo.txt": "赤いまめ".encode(),
        "other.txt": "明日は晴れるでしょう".encode(),
    }
    for name, content in transcripts.items():
        (tmp_path / name).write_bytes(content)
        shutil.copy(SAMPLE, (tmp_path / name).with_suffix(".flac"))
    shutil.copy(SAMPLE, tmp_path / "alone.flac")
    (tmp_path / "words.dic").write_bytes("# mine\r\n挨拶\tアカイツキ\r\n".encode("cp932"))

    result = align(tmp_path, "--dictionary", tmp_path / "words.dic", "--format=json", "--output-dir", tmp_path / "out")
    assert (result.returncode, result.stdout) == (1, "")
    spellings = {path.stem: json.loads(path.read_text())["spelling"] for path in (tmp_path / "out").glob("*.json")}
    assert spellings.pop("typo").replace(" ", "") == "アカイマメ"
    assert list(spellings.values()) == ["アカイツキ"] * 8
    assert "alone.flac: no transcript" in result.stderr
    assert "other.flac: the transcript does not match" in result.stderr
    summary = result.stderr.partition("9 aligned, 0 kept, 2 failed. Least certain first:\n")[2].splitlines()
    assert summary[0].endswith("typo.flac  (1 doubt)")


def test_a_transcript_is_never_replaced(align, tmp_path):
    shutil.copy(SAMPLE, tmp_path / "a.flac")
    (tmp_path / "a.lab").write_text("赤い月")
    result = align(tmp_path, "--format=lab", "--overwrite", "--output-dir", tmp_path)
    assert (result.returncode, (tmp_path / "a.lab").read_text()) == (1, "赤い月")
    assert "is an input" in result.stderr


@pytest.mark.parametrize(("text", "cause"), [("# mine\n犬\n", "bad.dic:2"), ("猫\tn e q!\n", "'q!' is not a phoneme")])
def test_a_dictionary_with_no_good_line_is_wrong_usage(align, tmp_path, text, cause):
    (tmp_path / "bad.dic").write_text(text)
    result = align(SAMPLE, "--text=猫", "--dictionary", tmp_path / "bad.dic")
    assert result.returncode == 2
    assert cause in result.stderr


@pytest.mark.parametrize("word", ["qzx", "図書館"])
def test_a_long_word_that_was_not_said_takes_no_time_from_the_others(client, word):
    reading = client.align(SAMPLE, f"赤い月 {word}")
    assert [each.text for each in reading.words] == ["赤い", "月"]
    assert [(doubt.kind, doubt.text) for doubt in reading.doubts] == [("not-spoken", word)]
