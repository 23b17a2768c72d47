from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import soxr

from benchmarks.common.audio_forms import encode, encode_with_ffmpeg
from sonayomi import Client, InputError, UnavailableError
from sonayomi.transport.local_servers import LocalServers
from tests.support import SAMPLE, SAMPLE_PHONEMES, assert_tiles, symbols

SPEECH, RATE_HZ = soundfile.read(SAMPLE)
INTEGRATIONS = ["best-path", "network-only", "simple", "simple-selective", "close", "close-selective", "reject-filter"]


def test_a_path_is_recognised(client):
    reading = client.recognize(SAMPLE)
    assert (symbols(reading), reading.spelling) == (SAMPLE_PHONEMES, "アカイツキ")
    assert_tiles(reading, len(SPEECH) / RATE_HZ)


@pytest.mark.parametrize(
    ("samples", "rate_hz"),
    [
        ((SPEECH * 32767).astype(np.int16), RATE_HZ),
        (SPEECH * 1e-4 + 0.01, RATE_HZ),
        (np.stack([SPEECH, -SPEECH]), RATE_HZ),
        (np.stack([0 * SPEECH, SPEECH], axis=1), RATE_HZ),
        (soxr.resample(SPEECH, RATE_HZ, 44100), 44100),
        (np.pad(SPEECH, 5 * RATE_HZ), RATE_HZ),
    ],
    ids=["integers", "quiet with offset", "antiphase", "one live channel", "44.1 kHz", "digital silence around"],
)
def test_an_array_gives_the_same_phonemes(client, samples, rate_hz):
    assert symbols(client.recognize(samples, sample_rate_hz=rate_hz)) == SAMPLE_PHONEMES


FILES = {
    "mp3": encode(SPEECH, RATE_HZ, "MP3"),
    "m4a": encode_with_ffmpeg(SPEECH, RATE_HZ, "mp4", "aac"),
    "webm": encode_with_ffmpeg(SPEECH, RATE_HZ, "webm", "libopus"),
    "sphere": encode(SPEECH, RATE_HZ, "NIST"),
    "mu-law": encode(SPEECH, RATE_HZ, "WAV", "ULAW"),
    "float": encode(SPEECH, RATE_HZ, "WAV", "FLOAT"),
    "192 kHz": encode(soxr.resample(SPEECH, RATE_HZ, 192000), 192000, "WAV", "PCM_24"),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_format_is_told_by_content(client, tmp_path, kind):
    (tmp_path / "音 声.ogg").write_bytes(FILES[kind])
    assert symbols(client.recognize(tmp_path / "音 声.ogg")) == SAMPLE_PHONEMES


@pytest.mark.parametrize("kind", ["m4a", "webm"])
def test_a_truncated_container_is_named(client, tmp_path, kind):
    (tmp_path / "cut").write_bytes(FILES[kind][: len(FILES[kind]) // 2])
    with pytest.raises(InputError, match="truncated"):
        client.recognize(tmp_path / "cut")


def test_one_channel_can_be_chosen(client):
    stereo = np.stack([0 * SPEECH, SPEECH], axis=1)
    found = [symbols(client.recognize(stereo, sample_rate_hz=RATE_HZ, channel=channel)) for channel in (1, 2)]
    assert found == [["pau"], SAMPLE_PHONEMES]
    with pytest.raises(InputError, match="no channel 3: the audio has 2"):
        client.recognize(stereo, sample_rate_hz=RATE_HZ, channel=3)


@pytest.mark.parametrize("integration", INTEGRATIONS)
@pytest.mark.parametrize("seconds", [0.01, 1, 25])
def test_silence_is_one_pause(client, integration, seconds):
    reading = client.recognize(np.zeros(int(seconds * 16000)), sample_rate_hz=16000, integration=integration)
    assert symbols(reading) == ["pau"]
    assert_tiles(reading, seconds)


@pytest.mark.parametrize("kind", ["hiss", "hum", "dither", "click"])
def test_noise_alone_is_one_pause(client, kind):
    white = np.random.default_rng(1).standard_normal(32000)
    samples = {
        "hiss": 0.1 * white,
        "hum": 0.1 * np.sin(np.arange(32000) * 2 * np.pi * 50 / 16000) + 1e-3 * white,
        "dither": np.round(white) / 32768,
        "click": white * np.where(abs(np.arange(32000) - 16000) < 30, 0.3, 1e-3),
    }[kind]
    assert symbols(client.recognize(samples, sample_rate_hz=16000)) == ["pau"]


@pytest.mark.parametrize("integration", INTEGRATIONS)
def test_any_cut_of_speech_is_tiled_and_explaining_changes_nothing(client, integration):
    for first, end in np.sort(np.random.default_rng(2).integers(3000, 18000, (8, 2))):
        cut = SPEECH[first : end + 160]
        plain, explained = (
            client.recognize(cut, sample_rate_hz=RATE_HZ, integration=integration, explain=explain)
            for explain in (False, True)
        )
        assert_tiles(plain, len(cut) / RATE_HZ)
        assert [(p.phoneme, p.end, p.certainty) for p in explained.phonemes] == [
            (p.phoneme, p.end, p.certainty) for p in plain.phonemes
        ]
        assert all(phoneme.explanation.rules for phoneme in explained.phonemes)


def test_a_long_recording_keeps_its_words_and_its_times(client):
    reading = client.recognize(np.tile(SPEECH, 35), sample_rate_hz=RATE_HZ, explain=True)
    assert reading.spelling.split() == ["アカイツキ"] * 35
    assert_tiles(reading, 35 * len(SPEECH) / RATE_HZ)
    last = reading.phonemes[-2]
    spans = [e.measurement.span for e in last.explanation.evidence if e.role == "identity"]
    assert spans
    assert all(last.start - 0.1 < start <= end < last.end + 0.1 for start, end in spans)


def test_threads_get_the_same_answers(client):
    def recognize(first):
        return client.recognize(SPEECH[first:], sample_rate_hz=RATE_HZ, explain=True)

    starts = range(0, 12000, 1500)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(recognize, starts)) == list(map(recognize, starts))


def test_misuse_is_named(client, tmp_path):
    for audio, options, cause in [
        (SPEECH, {}, "needs its sample_rate_hz"),
        (SAMPLE, {"sample_rate_hz": 8000}, "its own sample rate"),
        (np.zeros((2, 2, 2)), {"sample_rate_hz": 8000}, "not audio samples"),
        (tmp_path / "gone.wav", {}, "gone.wav: No such file"),
    ]:
        with pytest.raises(InputError, match=cause):
            client.recognize(audio, **options)


def test_rules_never_go_to_a_server(address, tmp_path):
    with pytest.raises(InputError, match="cannot be sent"):
        Client(address, rules=tmp_path)


def test_a_server_that_has_stopped_is_unavailable():
    servers = LocalServers()
    servers.stop()
    with Client(servers.address) as client, pytest.raises(UnavailableError, match=servers.address):
        client.recognize(SAMPLE)
