"""What `transcribe` saves, keeps and makes again. A stand-in takes Whisper's place, and the alignment is real."""

from dataclasses import replace

import pytest
import soundfile

from sonayomi import Client, Transcript, UnavailableError, Utterance, read_transcript
from sonayomi.corpus.recorded import RecordedResults
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.speakers import Cast, with_own_numbered_speakers
from tests.sonayomi.corpus.project import Project, move, starts, texts
from tests.support import spoken


@pytest.fixture
def heard(monkeypatch):
    """The speech model of each time that Whisper would have run."""
    models = []

    def transcribe(client, audio, *, options, on_progress):
        models.append(options.speech_model)
        turns = (Utterance(text="赤い月", start=0.0, end=soundfile.info(audio).duration),)
        return replace(client.align(audio, turns, language="ja"), given=Transcript(utterances=turns))

    monkeypatch.setattr(Client, "transcribe", transcribe)
    return models


@pytest.fixture
def project(tmp_path, address, heard):
    project = Project(tmp_path, address)
    project.corpus.mkdir()
    soundfile.write(project.corpus / "a.wav", spoken(), 16000)
    return project


def transcribe(project, *flags, model="tiny"):
    return project.run("--speech-model", model, *flags, command="transcribe")


def test_either_command_finds_the_result_up_to_date_until_the_speech_model_or_the_speakers_change(project, heard):
    transcribe(project)
    assert read_transcript(project.corpus / "a.vtt").model == "openai/whisper-tiny"
    assert "out of date" not in transcribe(project) + project.run()
    assert "speakers was not given and is now 2" in transcribe(project, "--speakers=2")
    moved_seconds = project.tiers()["phones"][2][0] + 0.011
    with project.editing() as tiers:
        move(tiers, tiers["phones"][2][0], moved_seconds)
    assert "is now openai/whisper-base" in transcribe(project, "--update", model="base")
    assert moved_seconds in starts(project.tiers()["phones"])
    assert "out of date" not in transcribe(project, model="base")
    assert heard == ["tiny", "base"]


def test_an_edited_transcript_is_aligned_and_never_replaced_though_its_note_is_gone(project, heard):
    transcribe(project)
    path = project.corpus / "a.vtt"
    heading, _, cue = path.read_text(encoding="utf-8").split("\n\n")
    path.write_text(edited := f"{heading}\n\n{cue.replace('月', 'つき')}", encoding="utf-8")
    transcribe(project, "--overwrite", model="base")
    assert path.read_text(encoding="utf-8") == edited
    assert "".join(texts(project.tiers()["words"])) == "赤いつき"
    assert heard == ["tiny"]


def test_a_persons_transcript_is_left_alone_and_the_models_goes_into_the_output_folder(project):
    (theirs := project.corpus / "a.vtt").write_text(text := "WEBVTT\n\n00:00.000 --> 00:01.000\nhello\n")
    assert "it is left alone" in transcribe(project)
    assert theirs.read_text() == text
    assert read_transcript(project.out / "a.transcript.vtt").utterances[0].text == "赤い月"
    theirs.unlink()
    assert "1 kept" in project.run("--update")


def test_a_run_that_stopped_before_its_result_does_not_transcribe_again(project, heard, monkeypatch):
    def stop(*_, **__):
        raise UnavailableError("stopped")

    with monkeypatch.context() as patch, pytest.raises(UnavailableError):
        patch.setattr(RecordedResults, "write", stop)
        transcribe(project)
    transcribe(project)
    assert texts(project.tiers()["words"]) == ["赤い", "月"]
    assert heard == ["tiny"]


def test_measure_passes_over_a_result_without_speech(project):
    transcribe(project)
    with project.editing() as tiers:
        tiers["phones"] = [(0.0, tiers["phones"][-1][1], "pau")]
    project.format = "csv"
    assert "no speech to measure" in project.run("--labels-dir", project.out, command="measure")


def test_numbered_speakers_are_each_recordings_own_and_named_ones_the_corpuss(tmp_path):
    cast = Cast(Recording.alone(tmp_path / "call.wav"), {"speaker1": "speaker1", "Ann": "Ann"})
    assert with_own_numbered_speakers(cast).speakers == {"speaker1": "call-speaker1", "Ann": "Ann"}
