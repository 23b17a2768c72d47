"""`align` on a project as people keep it: timed transcripts, speakers and a lab's dictionary."""

import json
import shutil

import pytest

from sonayomi import find_transcript, read_dictionary, read_transcript
from tests.support import SAMPLE, run_command

MARGIN_SECONDS = 0.3
TURNS = [("Speaker A", 0.5, 4.645, 11), ("Speaker B", 5.045, 10.29, 20), ("Speaker A", 10.69, 13.64, 7)]
TURNS += [("Speaker B", 14.04, 18.88, 14)]
OVERLAPPING = [(who, start - 1.6 * n, end - 1.6 * n, count) for n, (who, start, end, count) in enumerate(TURNS)]
NAMELESS = [(None, *turn[1:]) for turn in TURNS]


@pytest.fixture(scope="module")
def cases(corpus):
    return corpus.parent / "cases"


@pytest.fixture(scope="module")
def align(address):
    return lambda *arguments: run_command("align", "--server", address, *arguments)


@pytest.fixture(scope="module")
def conversations(align, cases):
    result = align(cases / "timed-en", "--language=en", "--format=json")
    assert result.returncode == 0, result.stderr
    return {document["audio"]: document for document in map(json.loads, result.stdout.splitlines())}, result.stderr


@pytest.mark.parametrize(
    ("name", "turns"),
    [
        *((name, TURNS) for name in ("two-tiers", "elan", "webvtt", "fave")),
        *((name, NAMELESS) for name in ("subrip", "audacity")),
        ("stereo-overlap", OVERLAPPING),
        ("one-turn-only", NAMELESS[2:3]),
    ],
)
def test_every_word_lies_in_its_speakers_turn(conversations, cases, name, turns):
    words = conversations[0][str(cases / "timed-en" / f"{name}.opus")]["words"]
    assert len(words) == sum(count for *_, count in turns)
    for speaker in {turn[0] for turn in turns}:
        spans = [(start, end) for who, start, end, count in turns if who == speaker for _ in range(count)]
        own = [word for word in words if word.get("speaker") == speaker]
        for word, (start, end) in zip(own, spans, strict=True):
            assert start - MARGIN_SECONDS <= word["start"] < word["end"] <= end + MARGIN_SECONDS


def test_tiers_and_channels_are_told(conversations):
    assert "elan.eaf: aligning the tiers 'Speaker A', 'Speaker B'\n" in conversations[1]
    assert "stereo-overlap.opus: 'Speaker A' is on channel 1, 'Speaker B' is on channel 2\n" in conversations[1]


def test_a_chosen_tier_wins_over_a_text_file(align, cases, tmp_path):
    for suffix in (".opus", ".TextGrid"):
        shutil.copy(cases / "timed-en" / f"two-tiers{suffix}", tmp_path / f"a{suffix}")
    (tmp_path / "a.txt").write_text("something else")
    result = align(tmp_path / "a.opus", "--language=en", "--tier", "Speaker B", "--format=json", "--stress")
    document = json.loads(result.stdout)
    assert len(document["words"]) == 34
    assert "AA1" in {phoneme["phoneme"] for phoneme in document["phonemes"]}
    assert "aligning the tier 'Speaker B', and not 'Speaker A'" in result.stderr


@pytest.mark.parametrize("form", ["textgrid", "eaf", "vtt", "srt"])
def test_a_result_can_be_given_back_and_is_then_never_replaced(align, cases, tmp_path, form):
    audio = shutil.copy(cases / "timed-en" / "elan.opus", tmp_path)
    options = ("--language=en", "--format", form, "--output-dir", tmp_path, "--overwrite")
    assert align(cases / "timed-en" / "elan.opus", *options).returncode == 0
    written = find_transcript(audio)
    said = {"Speaker A": 0, "Speaker B": 0}
    for utterance in read_transcript(written, language="en").utterances:
        said[utterance.speaker] += len(utterance.text.split())
    assert said == {"Speaker A": 18, "Speaker B": 34}
    content = written.read_bytes()
    result = align(audio, *options)
    assert (result.returncode, written.read_bytes()) == (1, content)
    assert "is an input" in result.stderr


@pytest.mark.parametrize("name", ["probabilities", "tabs", "ipa", "comments", "title-row", "htk"])
def test_other_programs_dictionaries(client, cases, name):
    folder = cases / "dictionaries"
    dictionary = read_dictionary(folder / f"{name}.dict", language="en", on_problem=pytest.fail)
    reading = client.align(folder / "a.opus", read_transcript(folder / "a.txt"), dictionary=dictionary, language="en")
    word = reading.words[2]
    assert " ".join(each.phoneme for each in reading.phonemes if word.start <= each.start < word.end) == "AE K T IH V"
    assert not reading.guesses


def test_unknown_words_are_written_to_be_corrected_and_passed_back(align, cases, tmp_path):
    options = (cases / "dictionaries" / "a.opus", "--language=en", "--output-dir", tmp_path, "--overwrite")
    align(*options)
    unknown = tmp_path / "unknown-words.dict"
    assert [word for word, _ in read_dictionary(unknown, language="en")] == ["zzactive"]
    unknown.write_text(corrected := "zzactive\tAE K T IH V\nslip\n")
    result = align(*options, "--dictionary", unknown)
    assert (result.returncode, unknown.read_text()) == (0, corrected)
    assert "unknown word" not in result.stderr
    assert "unknown-words.dict:2: 'slip' has no pronunciation; the line is skipped" in result.stderr


def test_phonemic_transcripts_and_ipa(align, address, tmp_path):
    audio = shutil.copy(SAMPLE, tmp_path / "a.flac")
    (tmp_path / "a.txt").write_text("a k a i ts u k i")
    labels = align(audio, "--phonemic", "--format=lab").stdout.split()[2::3]
    assert labels == ["pau", "a", "k", "a", "i", "ts", "u", "k", "i", "pau"]
    assert "ɯ" in align(audio, "--text=赤い月", "--symbols=ipa", "--format=lab").stdout
    assert "ɯ" in run_command("recognize", "--server", address, audio, "--symbols=ipa", "--format=lab").stdout
