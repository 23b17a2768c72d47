"""`align` on files as they come: a result beside its transcript, and a transcript in another language's script."""

import json
import shutil

import pytest

from rule_server.for_clients import find_language
from sonayomi import find_transcript
from sonayomi.annotations.formats import FORMATS
from sonayomi.corpus.outputs import Outputs
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.sources import TranscriptSource
from tests.sonayomi.annotations.test_formats import TALK
from tests.support import SAMPLE, run_command

SUBTITLE = "1\n00:00:00,000 --> 00:00:01,200\n赤い月\n"


@pytest.fixture(scope="module")
def align(address):
    return lambda *arguments: run_command("align", "--server", address, *arguments)


@pytest.mark.parametrize("name", [name for name in FORMATS if name != "srt"])
@pytest.mark.parametrize("tiers", [(), ("Bob",)])
def test_no_result_hides_a_transcript(tmp_path, name, tiers):
    recording = Recording.alone(tmp_path / "a.wav")
    ResultFiles(Outputs(folder=tmp_path, overwrite=False), FORMATS[name], recordings=1).write(recording, TALK)
    (tmp_path / "a.srt").write_text(SUBTITLE)
    assert find_transcript(recording.path, tiers=tiers) == tmp_path / "a.srt"


def test_a_run_into_the_corpus_folder_leaves_the_next_run_its_transcript(align, tmp_path):
    shutil.copy(SAMPLE, tmp_path / f"a{SAMPLE.suffix}")
    (tmp_path / "a.srt").write_text(SUBTITLE)
    assert align(tmp_path, "--format=lab", "--output-dir", tmp_path).returncode == 0
    assert (tmp_path / "a.lab").exists()
    words = json.loads(align(tmp_path, "--format=json").stdout)["words"]
    assert [word["text"] for word in words] == ["赤い", "月"]


def notes_on(text, **options):
    notes = []
    TranscriptSource(code="ja", language=find_language("ja"), text=text, **options).read(SAMPLE, notes.append)
    return notes


@pytest.mark.parametrize(("text", "code"), [("well I think so", "en"), ("красная луна", "ru"), ("붉은 달", "ko")])
def test_another_script_gets_a_note_unless_the_language_was_chosen(text, code):
    (note,) = notes_on(text, is_language_chosen=False)
    assert "without --language" in note
    assert note.count(f" {code}") == 1
    assert not notes_on(text)


@pytest.mark.parametrize("text", ["iPhone Proです", "akai tsuki", "k a ts u", "[noise]", "2024"])
def test_japanese_gets_no_note(text):
    assert not notes_on(text, is_language_chosen=False)


def test_the_note_comes_though_the_transcript_aligns(align):
    result = align(SAMPLE, "--text", "a kite ski")
    assert result.returncode == 0
    assert "try --language en" in result.stderr
