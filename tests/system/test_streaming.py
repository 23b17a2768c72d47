"""Audio in pieces: live, from a pipe, and larger than any one message."""

import json
import os
import pty
import signal
import subprocess
import termios
from contextlib import suppress

import grpc
import numpy as np
import pytest
import soxr

from benchmarks.common.audio_forms import encode
from sonayomi import InputError, Reading
from sonayomi_wire.connecting import LARGEST_MESSAGE_BYTES, connect
from sonayomi_wire.v1.recognizer_pb2 import AlignRequest, RecognizeRequest, StreamRequest
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerStub
from tests.support import COMMAND, PATIENCE_SECONDS, SAMPLE, SAMPLE_PHONEMES, LiveCall, assert_tiles, spoken


def cut(content, size):
    return [content[first : first + size] for first in range(0, len(content), size)]


def test_a_stretch_comes_back_at_its_pause_while_the_stream_is_open(client):
    call = LiveCall(client)
    parts = [call.say(), call.say(), *call.end()]
    assert [part.spelling for part in parts] == ["アカイツキ", " アカイツキ", ""]
    assert_tiles(Reading.joined(parts), 2 * len(spoken(pause_seconds=0.7)) / 16000)


def test_a_murmur_after_speech_is_not_turned_up_into_speech(client):
    speech = spoken(pause_seconds=0.7) / 20_000
    murmur = (20_000 * speech * 10 ** (-62 / 20)).astype("<i2")
    assert Reading.joined(list(client.stream([murmur.tobytes()], sample_rate_hz=16000))).spelling
    both = client.stream([spoken(pause_seconds=0.7).tobytes(), murmur.tobytes()], sample_rate_hz=16000)
    assert Reading.joined(list(both)).spelling == "アカイツキ"


def test_without_a_pause_no_stretch_lasts_over_8_seconds(client):
    samples = np.tile(spoken()[3500:17000], 30)
    parts = list(client.stream([samples.tobytes()], sample_rate_hz=16000))
    assert len(parts) > 3
    assert np.diff([0, *(part.duration for part in parts)]).max() <= 8


@pytest.mark.parametrize(("rate_hz", "subtype", "channels"), [(16000, "PCM_16", 1), (22050, "PCM_24", 2)])
def test_how_a_wav_is_cut_into_pieces_changes_nothing(client, rate_hz, subtype, channels):
    samples = soxr.resample(spoken(3, pause_seconds=0.7) / 32768, 16000, rate_hz)
    content = encode(np.tile(samples[:, None], channels), rate_hz, "WAV", subtype) + b"LIST\4\0\0\0tags"
    whole = list(client.stream([content]))
    assert list(client.stream([*cut(content[:60], 7), *cut(content[60:], 3001)])) == whole
    assert Reading.joined(whole).spelling == "アカイツキ アカイツキ アカイツキ"
    assert_tiles(Reading.joined(whole), len(samples) / rate_hz)


def test_a_compressed_file_is_read_when_it_has_all_come(client):
    assert Reading.joined(list(client.stream(cut(SAMPLE.read_bytes(), 999)))) == client.recognize(SAMPLE)


def test_a_stream_that_breaks_off_is_an_error(client):
    with pytest.raises(InputError, match="truncated"):
        list(client.stream([encode(spoken(3, pause_seconds=0.7), 16000)[:-5000]]))

    def failing():
        yield spoken().tobytes()
        raise OSError("the microphone was unplugged")

    with pytest.raises(OSError, match="unplugged"):
        list(client.stream(failing(), sample_rate_hz=16000))


@pytest.mark.parametrize("ending", ["close", "interrupt"])
def test_the_command_prints_while_its_pipe_is_open(address, ending):
    command = [*COMMAND, "recognize", "-", "--sample-rate=16000", "--format=lab", "--server", address]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(spoken(pause_seconds=0.7).tobytes())
        process.stdin.flush()
        heard = [process.stdout.readline().split()[2].decode() for _ in SAMPLE_PHONEMES[:-1]]
        process.stdin.close() if ending == "close" else process.send_signal(signal.SIGINT)
        assert [*heard, process.stdout.read().split()[2].decode()] == SAMPLE_PHONEMES
        assert process.wait(PATIENCE_SECONDS) == (0 if ending == "close" else 130)


def test_json_from_a_pipe_is_one_object_and_bad_audio_is_named(address):
    def piped(content):
        command = [*COMMAND, "recognize", "-", "--format=json", "--server", address]
        return subprocess.run(command, input=content, capture_output=True, check=False)

    assert json.loads(piped(encode(spoken(2, pause_seconds=0.7), 16000)).stdout)["spelling"] == "アカイツキ アカイツキ"
    result = piped(b"words, not sound")
    assert (result.returncode, result.stdout, b"not audio" in result.stderr) == (1, b"", True)


def test_a_file_larger_than_any_message_is_taken(client, tmp_path):
    wav = encode(spoken(), 16000)
    padding = LARGEST_MESSAGE_BYTES + 2
    with (tmp_path / "large.wav").open("wb") as file:
        file.write(
            b"RIFF" + (len(wav) + padding).to_bytes(4, "little") + wav[8:] + b"JUNK" + padding.to_bytes(4, "little")
        )
        file.truncate(len(wav) + 8 + padding)
    assert client.recognize(tmp_path / "large.wav").spelling == "アカイツキ"


def test_the_unary_calls_give_the_joined_parts(address, client):
    content = encode(spoken(40), 16000)
    with connect(address) as channel:
        stub = RecognizerStub(channel)
        audio = {"file_content": content}
        whole = stub.Recognize(RecognizeRequest(audio=audio, options={"explain": True}))
        aligned = stub.Align(AlignRequest(audio=audio, text="赤い月。" * 40))
    streamed = client.recognize(content, explain=True)
    assert (whole.spelling, dict(whole.rule_firings)) == (streamed.spelling, streamed.rule_firings)
    assert [each.phoneme for each in whole.phonemes] == [each.phoneme for each in streamed.phonemes]
    assert [word.text for word in aligned.words] == ["赤い", "月"] * 40


@pytest.mark.parametrize(
    ("requests", "cause"),
    [
        ([], "`start` in its first"),
        ([{"audio": b"x"}], "`start` in its first"),
        ([{"start": {}}, {"start": {}}], "`start` in its first"),
        ([{"start": {"upload": {"total_bytes": 99_999}}, "audio": SAMPLE.read_bytes()}], "truncated"),
        ([{"start": {"upload": {"total_bytes": 9}}, "audio": SAMPLE.read_bytes()}], "more audio came"),
        ([{"start": {"upload": {"live": True}, "text": "あ"}}], "cannot be aligned"),
    ],
)
def test_a_stream_out_of_order_is_refused(address, requests, cause):
    with connect(address) as channel, pytest.raises(grpc.RpcError) as raised:
        list(RecognizerStub(channel).Stream(StreamRequest(**each) for each in requests))
    assert (raised.value.code(), cause in raised.value.details()) == (grpc.StatusCode.INVALID_ARGUMENT, True)


def test_progress_rises_to_one(client):
    shares = []
    client.align(spoken(60), "赤い月。" * 60, sample_rate_hz=16000, on_progress=shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[-3] < shares[-1] == 1


def test_a_terminal_shows_progress_within_one_file(address, tmp_path):
    (tmp_path / "long.wav").write_bytes(encode(spoken(45), 16000))
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    at_once = "import sonayomi.corpus.progress as p, sonayomi.cli as c; p._DELAY_SECONDS = 0; c.main()"
    command = [COMMAND[0], "-c", at_once, "recognize", tmp_path, "--server", address, "--output-dir", tmp_path]
    subprocess.run(command, stderr=theirs, check=True, env=os.environ | {"TQDM_MININTERVAL": "0"})
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while more := os.read(ours, 4096):
            shown += more
    os.close(ours)
    assert len({line.split(b"%")[0] for line in shown.split(b"\r") if b"%" in line}) > 2
