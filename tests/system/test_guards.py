"""Limits, tokens, TLS, logs and metrics, on real servers."""

import http.server
import struct
import threading
from pathlib import Path

import grpc
import numpy as np
import psutil
import pytest
import trustme

from benchmarks.common.audio_forms import encode
from sonayomi import AccessError, Client, InputError, UnavailableError, WordSearch
from sonayomi_wire.connecting import connect
from sonayomi_wire.v1.recognizer_pb2 import RecognizeRequest, StreamRequest
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerStub
from tests.support import SAMPLE, run_command, spoken, wait_until


@pytest.fixture(scope="module")
def behind(start_for_module):
    return start_for_module("signal_server", "--max-audio-seconds=60", SONAYOMI_MAX_AUDIO_BYTES="5000000")


@pytest.fixture(scope="module")
def front(start_for_module, behind):
    return start_for_module("rule_server", f"--signal-server={behind.address}").ready()


@pytest.fixture(scope="module")
def guarded(front):
    with Client(front.address) as client:
        yield client


def without_length(flac):
    """As an encoder that writes to a pipe leaves it."""
    return flac[:21] + bytes([flac[21] & 0xF0]) + bytes(4) + flac[26:]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes(5_000_001), "larger than the limit of 5,000,000 bytes"),
        (encode(np.zeros(16000 * 61), 16000, "FLAC"), "longer than the limit of 60 s"),
        (without_length(encode(np.zeros(16000 * 130), 16000, "FLAC")), "longer than the limit of 60 s"),
        (encode(np.zeros((400, 65)), 16000), "65 channels, and the limit is 64"),
        (encode(np.zeros(400), 1000), "1000 Hz is outside"),
        (encode(np.full(400, np.nan), 16000, "WAV", "FLOAT"), "not finite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_audio_past_a_limit_is_refused(guarded, content, cause):
    with pytest.raises(InputError, match=cause):
        guarded.recognize(content)


def test_an_announced_size_is_refused_before_any_audio_comes(front):
    never = threading.Event()

    def requests():
        yield StreamRequest(start={"upload": {"total_bytes": 10**12}})
        never.wait()

    with connect(front.address) as channel, pytest.raises(grpc.RpcError, match="larger than the limit"):
        list(RecognizerStub(channel).Stream(requests()))
    never.set()


def test_live_audio_and_text_have_limits_too(guarded):
    with pytest.raises(InputError, match="longer than the limit"):
        list(guarded.stream(iter(lambda: bytes(500_000), None), sample_rate_hz=16000))
    with pytest.raises(InputError, match="1,000,001 characters, and the limit is 1,000,000"):
        guarded.align(SAMPLE, "あ" * 1_000_001)
    with pytest.raises(InputError, match="an entry of the dictionary"):
        guarded.align(SAMPLE, "あ", dictionary={"あ": "a " * 600})


def test_a_clients_text_is_only_text(guarded, front, behind, tmp_path):
    action = f'") (open "{tmp_path}/made" f "w") ("'
    forged = '\n{"event": "forged"}\n'
    for text in (action, forged, "../../en"):
        for option in ("language", "integration"):
            with pytest.raises(InputError, match=f"unknown {option}"):
                guarded.recognize(SAMPLE, **{option: text})
        with pytest.raises(InputError, match="is not a phoneme"):
            guarded.align(SAMPLE, phonemes=text)
    word = action.replace(" ", "")
    assert guarded.align(SAMPLE, word, dictionary={word: "あかいつき"}).words[0].text == word
    assert not (tmp_path / "made").exists()
    assert front.events("forged") == behind.events("forged") == []


def test_uploaded_lists_open_no_file_and_no_address(guarded, tmp_path):
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as mock:
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        (tmp_path / "secret.wav").write_bytes(encode(spoken(), 16000))
        for target in (tmp_path / "secret.wav", f"http://127.0.0.1:{mock.server_port}/secret.wav"):
            playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{target}\n#EXT-X-ENDLIST\n"
            for text in (playlist, f"ffconcat version 1.0\nfile '{target}'\n"):
                for disguise in (b"", b"\0\0\0\x08ftyp", b"\x1a\x45\xdf\xa3", b"\xff\xf1", b"ID3\4\0\0\0\0\0\0"):
                    with pytest.raises(InputError):
                        guarded.recognize(disguise + text.encode())
        mock.shutdown()
    assert asked == []


def test_a_pickle_in_a_model_folder_is_never_run(tmp_path):
    shipped = Path(__file__).parents[2] / "signal_server/models/en"
    (tmp_path / "model.json").write_bytes((shipped / "model.json").read_bytes())
    (tmp_path / "spotter.safetensors").write_bytes(f"cos\nmkdir\n(V{tmp_path}/made\ntR.".encode())
    result = run_command("recognize", SAMPLE, "--model", tmp_path)
    assert (result.returncode, "not a usable model folder" in result.stderr) == (2, True)
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("given", ["job-7", 'not "an" id'])
def test_one_id_is_in_both_logs_and_goes_back_to_the_client(front, behind, given):
    with connect(front.address) as channel:
        request = RecognizeRequest(audio={"file_content": SAMPLE.read_bytes()})
        _, call = RecognizerStub(channel).Recognize.with_call(request, metadata=[("x-request-id", given)])
    used = dict(call.trailing_metadata())["x-request-id"]
    assert (used == given) == (given == "job-7")
    for server in (front, behind):
        found = wait_until(lambda server=server: [e for e in server.events("request") if e["request_id"] == used])
        assert [entry["status"] for entry in found] == ["OK"]


def test_metrics_count_the_work(guarded, front, behind):
    counted = [
        (front, "sonayomi_requests_total Stream OK"),
        (front, "sonayomi_stage_seconds_total clips"),
        (behind, "sonayomi_stage_seconds_total network"),
        (behind, "sonayomi_audio_seconds_total"),
    ]
    before = [server.metric(name) for server, name in counted]
    duration = guarded.recognize(SAMPLE).duration
    gains = [server.metric(name) - value for (server, name), value in zip(counted, before, strict=True)]
    assert (gains[0], gains[3]) == (1, pytest.approx(duration))
    assert min(gains) > 0


def test_a_vocabulary_is_compiled_once(guarded, front, behind):
    for options in ({}, {"decoder": "dtw"}, {"nbest": 2}):
        guarded.recognize(SAMPLE, search=WordSearch(vocabulary=["赤い月", "青い空"], **options))
    assert [server.metric("sonayomi_compilations_total") for server in (front, behind)] == [1, 1]


def test_everything_listens_on_loopback_by_default(front, behind):
    for server in (front, behind):
        listening = [each for each in psutil.Process(server.process.pid).net_connections() if each.status == "LISTEN"]
        assert [each.laddr.ip.removeprefix("::ffff:") for each in listening] == ["127.0.0.1"] * 2


def test_bytes_that_are_no_message_are_refused(front):
    with connect(front.address) as channel, pytest.raises(grpc.RpcError) as raised:
        channel.unary_unary("/sonayomi.v1.Recognizer/Recognize")(struct.pack("q", -1))
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_tls_and_tokens_on_both_hops(start, tmp_path):
    authority = trustme.CA()
    ca = tmp_path / "ca.pem"
    pair = tmp_path / "pair.pem"
    other = tmp_path / "other.pem"
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pair)
    trustme.CA().cert_pem.write_to_path(other)
    tls = [f"--tls-cert={pair}", f"--tls-key={pair}"]
    inner = start("signal_server", *tls, SONAYOMI_TOKEN="inner")
    onward = [f"--signal-server={inner.address}", f"--signal-tls-ca={ca}"]
    outer = start("rule_server", *tls, *onward, SONAYOMI_TOKEN="outer", SONAYOMI_SIGNAL_TOKEN="inner").ready(tls_ca=ca)

    result = run_command(
        "recognize", SAMPLE, "--server", outer.address, "--tls-ca", ca, env={"SONAYOMI_TOKEN": "outer"}
    )
    assert result.stdout.startswith("アカイツキ"), result.stderr
    for options, error in [
        ({"tls_ca": ca}, AccessError),
        ({"tls_ca": ca, "token": "inner"}, AccessError),
        ({"token": "outer"}, UnavailableError),
        ({"tls_ca": other, "token": "outer"}, UnavailableError),
    ]:
        with Client(outer.address, **options) as client, pytest.raises(error) as raised:
            client.recognize(SAMPLE)
        assert type(raised.value) is error

    tokenless = start("rule_server", *onward)
    with Client(tokenless.address) as client:

        def is_turned_away():
            with pytest.raises(UnavailableError) as raised:
                client.recognize(SAMPLE)
            return "the signal server is unavailable: the bearer token" in str(raised.value)

        wait_until(is_turned_away)
    assert not tokenless.is_serving()
