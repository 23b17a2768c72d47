"""The stream, the audio that it takes, and the networks behind it."""

import graphlib
from itertools import pairwise

import grpc
import numpy as np
import pytest
import soundfile

from benchmarks.common.audio_forms import encode
from sonayomi_wire.v1.audio_pb2 import Audio, Samples
from sonayomi_wire.v1.signal_pb2 import Queries, ReadRequest
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceStub
from tests.support import SAMPLE, SAMPLE_UNITS, listed_services

SPEECH, RATE_HZ = soundfile.read(SAMPLE)
CONTAINERS = [
    ("WAV", None),
    ("FLAC", None),
    ("OGG", "VORBIS"),
    ("OGG", "OPUS"),
    ("MP3", None),
    ("AIFF", None),
    ("NIST", None),
]


def refusal(call):
    with pytest.raises(grpc.RpcError) as raised:
        call()
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    return raised.value.details()


def test_reflection_lists_the_service_and_health(signal_channel):
    assert {"sonayomi.v1.SignalService", "grpc.health.v1.Health"} <= listed_services(signal_channel)


def test_a_stream_must_open_first(signal_channel):
    requests = iter([ReadRequest(queries=Queries(stretch=1))])
    assert "opens one recording first" in refusal(lambda: list(SignalServiceStub(signal_channel).Read(requests)))


def test_unknown_language_and_stretch(read):
    assert "'xx'" in refusal(lambda: read(SPEECH, language="xx"))
    assert "no stretch 3" in refusal(lambda: read(SPEECH, Queries(stretch=3)))


@pytest.mark.parametrize(("container", "subtype"), CONTAINERS)
def test_a_whole_file_opens_and_a_truncated_one_does_not(read, container, subtype):
    content = encode(np.tile(SPEECH, 3), RATE_HZ, container, subtype)
    assert read(content)[0].opened.stretches[0].end_ms == pytest.approx(3000 * len(SPEECH) / RATE_HZ, abs=1)
    for kept in (0.5, 0.8):
        assert "truncated" in refusal(lambda kept=kept: read(content[: int(len(content) * kept)]))


def test_a_wav_from_a_pipe_has_no_length_and_still_opens(read):
    content = encode(SPEECH, RATE_HZ)
    content = content[:4] + b"\xff" * 4 + content[8:40] + b"\xff" * 4 + content[44:]
    assert read(content)[0].opened.stretches[0].end_ms == pytest.approx(1000 * len(SPEECH) / RATE_HZ)


@pytest.mark.parametrize(
    ("audio", "cause"),
    [
        (b"", "empty"),
        (b"these are words, not sound" * 20, "not audio"),
        (encode(np.zeros(0), 16000), "no samples"),
        (np.zeros(20), "shorter than 10 ms"),
        (np.full(1600, np.nan), "not finite"),
        (Audio(samples=Samples(float32=bytes(6400), rate_hz=0)), "sample rate"),
        (Audio(samples=Samples(float32=bytes(6401), rate_hz=16000)), "whole number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_audio_is_refused_with_its_cause(read, audio, cause):
    assert cause in refusal(lambda: read(audio))


def test_clipped_peaks_are_redrawn(ask):
    """Clipping a tone makes harmonics, and redrawing its peaks takes them away again."""
    clipped = np.clip(2 * np.sin(np.arange(RATE_HZ) * 2 * np.pi * 310 / RATE_HZ), -1, 1)
    ratio = {"kind": "POWER_RATIO", "band": {"low_hz": 800, "high_hz": 4000}, "other_band": {"high_hz": 800}}
    query = {"level": {"contour": ratio, "span": {"start_ms": 200, "end_ms": 800}}}
    rounded_off = np.convolve(clipped, np.hanning(7), "same") + np.random.default_rng(0).normal(0, 3e-3, RATE_HZ)
    assert ask(rounded_off, level=query).value > -17
    assert ask(clipped, level=query).value < -25


def test_a_long_recording_is_cut_in_its_pauses(read):
    stretches = read(np.tile(SPEECH, 40))[0].opened.stretches
    period_ms = 1000 * len(SPEECH) / RATE_HZ
    assert stretches[-1].end_ms == pytest.approx(40 * period_ms)
    assert all(stretch.end_ms - stretch.start_ms <= 20_000 for stretch in stretches)
    for stretch, following in pairwise(stretches):
        assert stretch.end_ms == following.start_ms
        assert not 250 < stretch.end_ms % period_ms < 1050


def test_spotting_and_identification_agree(ask):
    spots = ask(SPEECH, spot={"beam": 0}).lattice.spots
    assert [spot.phoneme for spot in spots] == SAMPLE_UNITS
    for network, phoneme in (("SPOTTER", "a"), ("SPOTTER", "ts"), ("CONSONANTS", "k"), ("UNVOICED_CONSONANTS", "k")):
        last = [spot for spot in spots if spot.phoneme == phoneme][-1]
        query = {"network": network, "span": last.span, "limit": 2}
        first, second = ask(SPEECH, identify=query).activations.activations
        assert first.phoneme == phoneme
        assert 1 >= first.value > second.value >= 0


def test_the_vowel_spotter_finds_the_vowels(ask):
    spots = ask(SPEECH, spot_vowels={"threshold": 0.5}).lattice.spots
    assert {"i", "a"} <= {spot.phoneme for spot in spots}


def test_detours_cost_less_than_the_beam_and_form_no_cycle(ask):
    lattice = ask(SPEECH, spot={"beam": 14}).lattice
    assert [spot.phoneme for spot in lattice.spots if spot.on_best_path] == SAMPLE_UNITS
    assert len(lattice.spots) > len(SAMPLE_UNITS)
    assert 0 < max(link.cost for link in lattice.links) < 14
    graph = graphlib.TopologicalSorter()
    for link in lattice.links:
        graph.add(link.after or "end", link.before)
    assert len(list(graph.static_order())) == len(lattice.spots) + 2


def test_a_hint_brings_out_a_weaker_phoneme(ask):
    plain = ask(SPEECH, spot={"beam": 0.1}).lattice.spots
    hint = {"phonemes": ["ch"], "span": plain[SAMPLE_UNITS.index("ts")].span}
    hinted = ask(SPEECH, spot={"beam": 0.1, "hints": [hint], "hinted_beam": 30}).lattice.spots
    assert "ch" not in [spot.phoneme for spot in plain]
    assert "ch" in [spot.phoneme for spot in hinted]
