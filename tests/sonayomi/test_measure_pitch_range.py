"""A pitch is right, flagged or empty, whatever the range."""

import grpc
import numpy as np
import pytest

from benchmarks.measuring.synthetic_vowels import SECONDS, Voice, vowels
from sonayomi import InputError, Interval
from sonayomi_wire.v1 import recognizer_pb2, recognizer_pb2_grpc
from tests.support import PATIENCE_SECONDS, SAMPLE

RATE_HZ = 16000
GAP_SECONDS = 0.2


def measured(client, pitches_hz, **options):
    """Eight vowels at each pitch in one recording, each with its true pitch."""
    sounds = list(vowels(Voice(1.17, pitches_hz, 5500)))
    step = SECONDS + GAP_SECONDS
    samples = np.concatenate([np.pad(own, (0, round(GAP_SECONDS * RATE_HZ))) for _, _, own in sounds])
    labels = [Interval(text=symbol, start=n * step, end=n * step + SECONDS) for n, (symbol, _, _) in enumerate(sounds)]
    reading = client.measure(samples, sample_rate_hz=RATE_HZ, boundaries=labels, language="en", **options)
    return list(zip([each for each in reading.phonemes if each.phoneme != "pau"], 8 * pitches_hz, strict=True))


@pytest.mark.parametrize(
    ("pitches_hz", "range_hz"),
    [
        ((900, 1300), None),
        ((45, 55), None),
        ((110, 700), None),
        ((260, 420), (75, 200)),
        ((80, 120), (150, 500)),
    ],
)
def test_a_pitch_is_never_silently_halved_or_doubled(client, pitches_hz, range_hz):
    for vowel, true_hz in measured(client, pitches_hz, pitch_range_hz=range_hz):
        is_flagged = any(name.startswith("f0_") for name in vowel.flags)
        for name in ("f0_start_hz", "f0_hz", "f0_end_hz"):
            found_hz = vowel.measures.get(name)
            assert found_hz is None or is_flagged or found_hz == pytest.approx(true_hz, rel=0.05), (vowel, true_hz)


@pytest.mark.parametrize(
    ("pitches_hz", "range_hz"), [((100, 140), None), ((220, 300), None), ((110, 900), (75, 1200)), ((45,), (35, 300))]
)
def test_a_pitch_within_the_range_is_found_and_not_flagged(client, pitches_hz, range_hz):
    for vowel, true_hz in measured(client, pitches_hz, pitch_range_hz=range_hz):
        assert vowel.measures["f0_hz"] == pytest.approx(true_hz, rel=0.02)
        assert "f0_hz" not in vowel.flags


@pytest.mark.parametrize("range_hz", [(300, 100), (0, 500), (60, 9000), (float("nan"), 500), (75,)])
def test_an_impossible_range_is_refused(client, range_hz):
    with pytest.raises(InputError, match="pitch range"):
        client.measure(SAMPLE, pitch_range_hz=range_hz)


def test_the_rpc_takes_a_range(address):
    request = recognizer_pb2.AlignRequest(
        audio={"file_content": SAMPLE.read_bytes()}, text="赤い月", options={"pitch_range_hz": [60, 180]}
    )
    with grpc.insecure_channel(address) as channel:
        stub = recognizer_pb2_grpc.RecognizerStub(channel)
        vowel = stub.Measure(request, timeout=PATIENCE_SECONDS, wait_for_ready=True).phonemes[3]
    assert vowel.measures["f0_hz"] < 180
    assert "above the pitch range" in vowel.flags["f0_hz"]
