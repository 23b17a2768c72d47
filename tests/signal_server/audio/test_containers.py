"""Every codec, container and state of the header gives back the length and the samples that were encoded."""

import io
import struct
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from functools import cache

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from signal_server.audio.containers import read_file
from signal_server.audio.decoding import decode
from signal_server.audio.intake import Intake
from signal_server.for_viewing import samples_as_recorded
from sonayomi.corpus.recordings import find_recordings
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits
from sonayomi_wire.v1.audio_pb2 import Upload

RATE_HZ = 16000
JUNK = np.random.default_rng(0).bytes(30000)
ID3 = b"ID3\x04\0\0" + bytes([0, 1, 0, 0]) + JUNK[: 1 << 14]
APE = JUNK[:9000] + b"APETAGEX" + struct.pack("<IIII8x", 2000, 9032, 1, 0)


def sweep(seconds, rate_hz=RATE_HZ):
    """It matches itself at one lag only."""
    times = np.arange(round(seconds * rate_hz)) / rate_hz
    return (0.3 * np.sin(2 * np.pi * (200 + 900 * times / seconds) * times)).astype(np.float32)


@cache
def by_sndfile(container, subtype=None, seconds=2, rate_hz=RATE_HZ):
    file = io.BytesIO()
    soundfile.write(file, sweep(seconds, rate_hz), rate_hz, subtype, format=container)
    return file.getvalue()


class Pipe:
    def __init__(self, file):
        self.write = file.write


@cache
def by_ffmpeg(container, codec, seconds=2, rate_hz=RATE_HZ, *, piped=False, video=False, layout="mono", shifts=(0, 0)):
    """`shifts` are added to the timestamps of the first second and of the rest."""
    file = io.BytesIO()
    options = {"movflags": "frag_keyframe+empty_moov+delay_moov"} if piped and container == "mp4" else {}
    with av.open(Pipe(file) if piped else file, "w", format=container, options=options) as output:
        stream = output.add_stream(codec, rate=rate_hz, layout=layout)
        if video:
            pictures = output.add_stream({"mpeg": "mpeg2video", "flv": "flv"}.get(container, "mpeg4"), rate=25)
            pictures.width = pictures.height = 32
            picture = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), format="rgb24")
            for picture.pts in range(round(25 * seconds)):
                output.mux(pictures.encode(picture))
            output.mux(pictures.encode(None))
        channels = np.tile(sweep(seconds, rate_hz), (stream.layout.nb_channels, 1))
        frame = av.AudioFrame.from_ndarray(channels, format="fltp", layout=layout)
        frame.sample_rate = rate_hz
        frame.pts = 0
        frame.time_base = Fraction(1, rate_hz)
        for packet in [*stream.encode(frame), *stream.encode(None)]:
            if any(shifts):
                packet.pts = packet.dts = packet.pts + round(shifts[packet.pts >= rate_hz] * rate_hz)
            output.mux(packet)
    return file.getvalue()


def read(content, most_seconds=100):
    limits = Limits(audio_seconds=most_seconds)
    blocks = list(decode(read_file(io.BytesIO(content), limits), limits))
    return np.concatenate([each.samples for each in blocks]), [span[:2] for each in blocks for span in each.damage]


def assert_holds(samples, wanted, at_seconds=0, slack_seconds=0):
    start = round(at_seconds * RATE_HZ)
    slack = round(slack_seconds * RATE_HZ)
    region = np.pad(samples, (slack, slack + len(wanted)))[start : start + len(wanted) + 2 * slack]
    size = 2 * len(region)
    matches = np.fft.irfft(np.fft.rfft(region, size) * np.fft.rfft(wanted, size).conj())[: 2 * slack + 1]
    assert matches.max() / (wanted @ wanted) == pytest.approx(1, abs=0.15)


def assert_whole(content, seconds=2, copies=1, slack_seconds=0):
    samples, losses = read(content)
    assert losses == []
    assert 0 <= len(samples) - round(copies * seconds * RATE_HZ) <= copies * slack_seconds * RATE_HZ
    for copy in range(copies):
        assert_holds(samples, sweep(seconds), copy * len(samples) / copies / RATE_HZ, slack_seconds)


EXACT = [
    *[(name, None) for name in ("WAV", "WAVEX", "RF64", "W64", "AIFF", "AU", "CAF", "NIST", "FLAC", "MP3")],
    *[("WAV", "PCM_24"), ("WAV", "FLOAT"), ("WAV", "ULAW"), ("CAF", "ALAC_16"), ("OGG", "VORBIS"), ("OGG", "OPUS")],
]
WITH_FFMPEG = [("ogg", "flac"), ("flac", "flac"), ("adts", "aac"), ("mp3", "libmp3lame"), ("mp4", "aac")]
WITH_FFMPEG += [("mp4", "alac"), ("webm", "libopus"), ("matroska", "flac"), ("wav", "pcm_s16le")]


@pytest.mark.parametrize("seconds", [0.2, 2])
@pytest.mark.parametrize("form", EXACT, ids=str)
def test_a_plain_file_is_exact_to_the_sample(form, seconds):
    assert_whole(by_sndfile(*form, seconds), seconds)


@pytest.mark.parametrize("form", [("WAV", "IMA_ADPCM"), ("WAV", "MS_ADPCM"), ("WAV", "GSM610")], ids=str)
def test_a_codec_with_blocks_leaves_nothing_unread(form):
    assert_whole(by_sndfile(*form), slack_seconds=0.1)


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("seconds", [0.2, 2])
@pytest.mark.parametrize("form", WITH_FFMPEG, ids=str)
def test_a_file_is_whole_whether_or_not_its_header_was_finished(form, seconds, piped):
    is_lossless = form[1] in ("flac", "alac", "pcm_s16le")
    assert_whole(by_ffmpeg(*form, seconds, piped=piped), seconds, slack_seconds=0 if is_lossless else 0.15)


@pytest.mark.parametrize("form", EXACT, ids=str)
def test_half_of_a_plain_file_is_refused(form):
    content = by_sndfile(*form)
    with pytest.raises(InputError, match="truncated"):
        read(content[: len(content) // 2])


def test_a_plain_file_with_no_samples_is_refused():
    with pytest.raises(InputError, match="no samples"):
        read(by_sndfile("WAV", seconds=0))


def test_a_file_of_several_blocks_is_whole():
    assert_whole(by_ffmpeg("flac", "flac", 31, piped=True), 31)


@pytest.mark.parametrize(
    "form",
    [
        *[("mp4", "aac"), ("mov", "pcm_s16be"), ("matroska", "aac"), ("avi", "pcm_s16le")],
        *[("mpegts", "aac"), ("mpeg", "mp2"), ("asf", "pcm_s16le"), ("flv", "aac")],
    ],
    ids=str,
)
def test_a_video_gives_its_sound(form):
    assert_whole(by_ffmpeg(*form, video=True), slack_seconds=0.15)


@pytest.mark.parametrize(
    "form", [("WAV",), ("AIFF",), ("FLAC",), ("MP3",), ("OGG", "VORBIS"), ("OGG", "OPUS")], ids=str
)
def test_joined_files_are_read_one_after_another(form):
    assert_whole(by_sndfile(*form) * 3, copies=3)


@pytest.mark.parametrize("form", WITH_FFMPEG, ids=str)
def test_joined_files_may_differ_in_rate_and_channels(form):
    first = by_ffmpeg(*form, 2, 48000, layout="stereo")
    samples, losses = read(content := first + by_ffmpeg(*form))
    assert len(samples) == pytest.approx(len(read(first)[0]) + len(read(by_ffmpeg(*form))[0]), abs=1)
    assert losses == []
    assert_holds(samples, sweep(2), 2, slack_seconds=0.2)
    assert len(samples_as_recorded(Upload(), [content])) == len(samples)


def test_an_mp3_of_variable_rate_needs_no_header_and_is_timed_as_libsndfile_times_it():
    content = by_sndfile("MP3", seconds=8)
    content = content[content.index(content[:2], 100) :]
    assert b"Xing" not in content
    assert_whole(content, 8, slack_seconds=0.15)
    beginning = soundfile.read(io.BytesIO(content), RATE_HZ)[0]
    assert read(content)[0][: len(beginning)] == pytest.approx(beginning, abs=1e-3)


@pytest.mark.parametrize("form", [("adts", "aac"), ("mp3", "libmp3lame"), ("flac", "flac")], ids=str)
@pytest.mark.parametrize("piped", [False, True])
def test_tags_and_cover_art_are_not_lost_audio(form, piped):
    assert_whole(ID3 + by_ffmpeg(*form, piped=piped) + APE + b"TAG" + bytes(125), slack_seconds=0.15)


def wav_stating(data_bytes):
    content = by_sndfile("WAV")
    return (
        b"RIFF"
        + struct.pack("<I", data_bytes and data_bytes + 36)
        + content[8:40]
        + struct.pack("<I", data_bytes)
        + content[44:]
    )


@pytest.mark.parametrize("data_bytes", [0, 16000, 0x7FFFFFFF])
def test_a_wav_whose_recorder_was_cut_off_is_read_to_its_end(data_bytes):
    assert_whole(wav_stating(data_bytes))


def test_a_live_wav_that_goes_on_past_its_size_is_doubted():
    intake = Intake(Upload(live=True), Limits())
    blocks = [*intake.add(wav_stating(16000)), *intake.finish()]
    assert [span[:2] for block in blocks for span in block.damage] == [(0.5, 0.5)]


def test_a_chunk_after_the_samples_is_not_audio():
    assert_whole(by_sndfile("WAV") + b"id3 " + struct.pack("<I", len(JUNK)) + JUNK)


@pytest.mark.parametrize("form", [("mov", "pcm_s16be"), ("mp4", "aac"), ("matroska", "flac")], ids=str)
def test_sound_that_starts_after_the_picture_keeps_its_time(form):
    samples, losses = read(by_ffmpeg(*form, video=True, shifts=(1.5, 1.5)))
    assert losses == []
    assert_holds(samples, sweep(2), 1.5, slack_seconds=0.002)


@pytest.mark.parametrize(
    "form", [("mp4", "aac"), ("matroska", "flac"), ("webm", "libopus"), ("ogg", "libopus")], ids=str
)
def test_a_gap_is_silence_and_is_doubted(form):
    samples, [(start, end)] = read(by_ffmpeg(*form, 4, shifts=(0, 31)))
    assert end - start == pytest.approx(31, abs=0.01)
    assert_holds(samples, sweep(4)[-RATE_HZ // 2 :], 34.5, slack_seconds=0.002)


def test_a_huge_gap_is_closed_and_doubted():
    samples, [(start, end)] = read(by_ffmpeg("matroska", "flac", piped=True, shifts=(0, 1e6)))
    assert start == end == pytest.approx(1, abs=0.1)
    assert_holds(samples, sweep(2))


def test_a_clock_that_goes_back_loses_nothing():
    assert_whole(by_ffmpeg("mpegts", "aac") * 2, copies=2, slack_seconds=0.15)


def test_the_limit_counts_gaps_and_joined_files():
    for content in (by_ffmpeg("matroska", "flac", piped=True, shifts=(0, 40)), by_sndfile("FLAC") * 3):
        with pytest.raises(InputError, match="longer than the limit"):
            read(content, most_seconds=5)


@pytest.mark.parametrize("form", [form for form in WITH_FFMPEG if form[0] != "adts"] + [("ogg", "libopus")], ids=str)
def test_a_truncated_file_is_refused(form):
    content = by_ffmpeg(*form)
    with pytest.raises(InputError, match="truncated"):
        read(content[: len(content) * 2 // 3])


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("filler", [JUNK, bytes(len(JUNK))], ids=["noise", "zeros"])
@pytest.mark.parametrize("form", [*WITH_FFMPEG[:-1], ("ogg", "libopus")], ids=str)
def test_a_hole_is_never_passed_over(form, filler, piped):
    content = by_ffmpeg(*form, 6, piped=piped)
    first = len(content) // 2
    size = len(content) // 5
    with suppress(InputError):
        assert read(content[:first] + filler[:size] + content[first + size :])[1]


@pytest.mark.parametrize("form", [("AIFF",), ("FLAC",), ("MP3",), ("OGG", "OPUS")], ids=str)
def test_bytes_after_the_end_are_doubted(form):
    samples, losses = read(by_sndfile(*form) + JUNK)
    assert (len(samples), losses) == (2 * RATE_HZ, [(2, 2)])


def test_a_list_of_other_files_is_not_followed():
    with pytest.raises(InputError, match="not audio"):
        read(ID3 + b"ffconcat version 1.0\nfile other.wav\n")


def test_common_files_do_not_load_ffmpeg(tmp_path):
    for number, form in enumerate([("WAV",), ("FLAC",), ("MP3",), ("OGG", "VORBIS"), ("OGG", "OPUS")]):
        (tmp_path / str(number)).write_bytes(by_sndfile(*form))
    program = """
import pathlib, sys
from signal_server.for_viewing import Upload, samples_as_recorded
lengths = [len(samples_as_recorded(Upload(), [path.read_bytes()])) for path in pathlib.Path(sys.argv[1]).iterdir()]
assert lengths == [32000] * 5 and "av" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program, tmp_path], check=True)


def test_a_folder_gives_its_videos_except_beside_their_own_sound(tmp_path):
    for name in ("a.MOV", "b.mp4", "b.wav", "c.mkv", "d.txt"):
        (tmp_path / name).touch()
    found, _ = find_recordings([tmp_path])
    assert [(each.path.name, str(each.name)) for each in found] == [("a.MOV", "a"), ("b.wav", "b"), ("c.mkv", "c")]
    assert len(find_recordings([tmp_path / "b.mp4", tmp_path / "b.wav"])[0]) == 2


def field(right, bits):
    return st.just(right) | st.just(right) | st.sampled_from([0, 1, 2**bits - 1]) | st.integers(0, 2**bits - 1)


@st.composite
def wav_files(draw):
    def chunk(name, body):
        return name + struct.pack("<I", draw(field(len(body), 32))) + body + bytes(len(body) % 2)

    tag = draw(st.sampled_from([1, 1, 1, 2, 3, 6, 7, 0x11, 0x31, 0x55, 0xFFFE]))
    numbers = [draw(field(*each)) for each in ((1, 16), (RATE_HZ, 32), (2 * RATE_HZ, 32), (2, 16), (16, 16))]
    chunks = [chunk(b"fmt ", struct.pack("<HHIIHH", tag, *numbers) + draw(st.binary(max_size=24)))]
    chunks.append(chunk(b"data", by_sndfile("WAV", seconds=0.2)[44:]))
    for name in draw(st.lists(st.sampled_from([b"LIST", b"fact", b"data", b"RIFF", b"\0\0\0\0"]), max_size=2)):
        chunks.insert(draw(st.integers(0, len(chunks))), chunk(name, draw(st.binary(max_size=20))))
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks))[: draw(st.none() | st.integers(0, 100))]


@settings(max_examples=120)
@given(wav_files(), st.booleans())
def test_any_wav_header_gives_samples_or_an_input_error(content, live):
    with suppress(InputError):
        intake = Intake(Upload(live=live), Limits(audio_seconds=30))
        samples = np.concatenate([block.samples for block in (*intake.add(content), *intake.finish())])
        assert len(samples)
        assert np.isfinite(samples).all()
