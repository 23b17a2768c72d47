"""From only a recording to an alignment, with Whisper's smallest model."""

import json

import grpc
import numpy as np
import pytest
import soundfile

from rule_server.languages.whisper_codes import own_code, whisper_code
from signal_server.speech.whisper_models import SpeechModels
from sonayomi import InputError
from sonayomi_wire import speech_models
from sonayomi_wire.v1.audio_pb2 import Audio
from sonayomi_wire.v1.recognizer_pb2 import AlignRequest, Options
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerStub
from tests.support import SAMPLE, assert_tiles, run_command


def words_of(reading):
    return " ".join(word.text.lower() for word in reading.words)


@pytest.fixture(scope="module")
def two_microphones(corpus):
    """One speaker and then another, each heard 20 dB down on the other's channel."""
    sounds = [soundfile.read(corpus / f"en-timit/audio/{name}.flac")[0] for name in ("mcpm0-sa1", "mcpm0-sa2")]
    gains = ([1, 0.1], [0.1, 1])
    return np.concatenate(
        [np.outer(sound / np.abs(sound).max(), each) for sound, each in zip(sounds, gains, strict=True)]
    )


@pytest.fixture(scope="module")
def transcribed(client, two_microphones):
    return client.transcribe(two_microphones, sample_rate_hz=16000, speech_model="openai/whisper-tiny")


def test_each_channels_words_are_written_once_in_the_language_that_was_guessed(transcribed):
    assert transcribed.language == "en"
    assert [speaker.channel for speaker in transcribed.speakers] == [1, 2]
    first, second = (words_of(transcribed.of_speaker(speaker.name)) for speaker in transcribed.speakers)
    assert "dark suit" in first and "carry" not in first
    assert "ask me to carry" in second and "suit" not in second


def test_aligning_the_transcript_that_was_written_gives_the_same_result(client, two_microphones, transcribed):
    aligned = client.align(two_microphones, transcribed.given, sample_rate_hz=16000, language="en")
    assert aligned.words == transcribed.words
    assert aligned.phonemes == transcribed.phonemes


def test_japanese_over_grpc(address):
    request = AlignRequest(
        audio=Audio(file_content=SAMPLE.read_bytes()), options=Options(language="ja", speech_model="tiny")
    )
    with grpc.insecure_channel(address) as channel:
        reading = RecognizerStub(channel).Transcribe(request)
    assert reading.spelling.startswith("アカイ")
    assert reading.words[0].text in reading.utterances[0].text


def test_text_that_cannot_be_aligned_does_not_refuse_the_recording(client):
    reading = client.transcribe(SAMPLE, language="ipa", letters={"q": "k"}, speech_model="tiny")
    assert not reading.words
    assert_tiles(reading, soundfile.info(SAMPLE).duration)


def test_the_command_gives_no_words_for_a_recording_without_speech(address, tmp_path):
    soundfile.write(tmp_path / "hum.wav", np.random.default_rng(0).normal(0, 0.01, 32000), 16000)
    done = run_command("transcribe", tmp_path / "hum.wav", "--speech-model=tiny", "--format=json", "--server", address)
    assert done.returncode == 0
    assert "no speech was found" in done.stderr
    result = json.loads(done.stdout)
    assert (result["words"], result["duration"]) == ([], 2.0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"language": "ipa"}, "not IPA"),
        ({"language": "eo"}, "does not know the language 'eo'"),
        ({"phonemic": True}, "writes its own words"),
        ({"speakers": 0}, "number of speakers"),
    ],
)
def test_an_unusable_option_is_refused(client, options, cause):
    with pytest.raises(InputError, match=cause):
        client.transcribe(SAMPLE, speech_model="tiny", **options)


def test_a_caller_cannot_make_a_server_fetch_or_read_a_model_that_it_does_not_offer(tmp_path):
    for name in ("medium", "openai/whisper-small", str(tmp_path)):
        with pytest.raises(InputError, match="does not offer"):
            SpeechModels(["tiny"]).chosen(name)


def test_a_folder_that_is_no_model_is_named_with_its_fault(tmp_path):
    models = SpeechModels(takes_folders=True)
    with pytest.raises(InputError, match=r"lacks model\.safetensors"):
        models.chosen(str(tmp_path))
    for name in ("model.safetensors", "config.json", "generation_config.json", "tokenizer.json"):
        (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match="not a usable Whisper model"):
        models.chosen(str(tmp_path))


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setattr(speech_models, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"sonayomi\[transcribe\]"):
        speech_models.fetch_speech_model("tiny")


def test_our_codes_of_languages_and_whispers_are_translated():
    assert [whisper_code(code) for code in ("ja", "pt-br", "cmn", "nb")] == ["ja", "pt", "zh", "no"]
    assert [whisper_code(own_code(guess, ["ja"])) for guess in ("ja", "de", "fr", "zh")] == ["ja", "de", "fr", "zh"]
    with pytest.raises(InputError, match="'yo', which cannot be aligned"):
        own_code("yo", ["ja"])
