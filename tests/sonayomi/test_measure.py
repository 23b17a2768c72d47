"""`Client.measure` on sounds whose measures are known."""

import re

import grpc
import numpy as np
import pytest
import soxr
from scipy.signal import butter, sosfilt

from benchmarks.measuring.synthetic_vowels import VOICES, vowels
from sonayomi import Client, InputError, Interval, Utterance
from sonayomi_wire.v1 import recognizer_pb2, recognizer_pb2_grpc
from tests.support import PATIENCE_SECONDS, ROOT, SAMPLE, spoken

RATE_HZ = 16000
MEN = {symbol: samples for symbol, _, samples in vowels(VOICES["men"]._replace(pitches_hz=(120,)))}


def noise(ms, level, band_hz=(500, 7500)):
    white = np.random.default_rng(ms).normal(0, level, 16 * ms)
    return sosfilt(butter(6, band_hz, "bandpass", fs=RATE_HZ, output="sos"), white)


def hum(ms, pitch_hz, level=0.3):
    phases = 2 * np.pi * pitch_hz * np.arange(16 * ms) / RATE_HZ
    return level * sum(np.sin(number * phases) / number**2 for number in range(1, 4))


def measured(client, *parts, language="en", **options):
    """Each part is a label and its sounds."""
    labels = []
    sounds = [noise(200, 1e-4)]
    start = 0.2
    for label, *own in parts:
        end = start + sum(map(len, own)) / RATE_HZ
        labels.append(Interval(text=label, start=start, end=end))
        sounds = [*sounds, *own]
        start = end
    samples = np.concatenate([*sounds, noise(200, 1e-4)])
    return client.measure(samples, sample_rate_hz=RATE_HZ, boundaries=labels, language=language, **options)


@pytest.mark.parametrize("lag_ms", [20, 70])
def test_a_stops_closure_burst_and_lag(client, lag_ms):
    stop = ("T", noise(80, 1e-4), noise(lag_ms, 0.03))
    found = measured(client, ("AA", MEN["AA"]), stop, ("AA", MEN["AA"])).phonemes[2].measures
    assert found["burst_seconds"] == pytest.approx(0.58, abs=0.004)
    assert (found["closure_ms"], found["vot_ms"]) == pytest.approx((80, lag_ms), abs=6)
    assert found["closure_voiced_share"] < 0.3
    assert "f0_hz" not in found and "f1_hz" not in found


def test_a_prevoiced_stop_has_a_negative_voice_onset_time(client):
    found = measured(client, ("b", hum(100, 120, 0.05), noise(10, 0.05)), ("a", MEN["AA"]), language="ipa").phonemes[1]
    assert found.measures["vot_ms"] == pytest.approx(-100, abs=15)
    assert found.measures["closure_ms"] is None  # after a pause nobody can see it begin


def test_a_stop_with_no_release_has_no_voice_onset_time(client):
    assert measured(client, ("AA", MEN["AA"]), ("T", np.zeros(1600))).phonemes[2].measures["vot_ms"] is None


def test_pitch_and_intensity(client):
    found = measured(client, ("M", hum(300, 210, 0.1))).phonemes[1].measures
    assert found["f0_hz"] == pytest.approx(210, rel=0.005)
    assert found["intensity_db"] == pytest.approx(10 * np.log10(hum(300, 210, 0.1).var() / 4e-10), abs=0.2)


def test_a_fricatives_moments_and_that_a_telephone_has_none(client):
    found = measured(client, ("S", noise(200, 0.1, (4000, 6000))), ("AA", MEN["AA"])).phonemes[1].measures
    assert (found["centre_of_gravity_hz"], found["spread_hz"]) == pytest.approx((5000, 600), abs=120)
    narrow = soxr.resample(np.concatenate([noise(200, 0.1), MEN["AA"]]), RATE_HZ, 8000)
    labels = [Interval(text="S", start=0, end=0.2)]
    found = client.measure(narrow, sample_rate_hz=8000, boundaries=labels, language="en").phonemes[0].measures
    assert found["centre_of_gravity_hz"] is None


def test_a_track_that_the_vowels_class_forbids_is_rejected_with_the_reason(client):
    found = measured(client, ("IY", MEN["AO"]), explain=True).phonemes[1]
    assert found.measures["f1_hz"] == pytest.approx(570, rel=0.05)
    assert found.measures["f2_hz"] is found.measures["f2_20_hz"] is None
    assert "front vowel" in found.flags["f2_hz"]
    assert "quality-front-vowel-too-low" in found.explanation.rules
    assert "f1_hz" in found.tracks and "f2_hz" not in found.tracks


def test_lobanov_values_are_z_scores_and_need_enough_vowels(client):
    values = [each.measures["f1_lobanov"] for each in measured(client, *MEN.items()).phonemes[1:-1]]
    assert (np.mean(values), np.std(values, ddof=1)) == pytest.approx((0, 1), abs=1e-3)
    assert measured(client, ("AA", MEN["AA"])).phonemes[1].measures["f1_lobanov"] is None


def test_each_utterance_has_its_rate_and_pauses(client):
    vowel = ("AA1", MEN["AA"])
    short = ("", noise(250, 1e-4))
    long = ("sil", noise(900, 1e-4))
    phonemes = [each for each in measured(client, vowel, short, vowel, long, vowel).phonemes if each.phoneme != "pau"]
    names = ("utterance", "utterance_pauses", "utterance_pause_ms", "utterance_syllables_per_second")
    assert [tuple(round(each.measures[name], 1) for name in names) for each in phonemes[1:]] == [
        (1, 1, 250, 3.3),
        (2, 0, 0, 3.3),
    ]
    assert (phonemes[0].phoneme, phonemes[0].stress) == ("AA1", "1")


@pytest.mark.parametrize(
    ("pitches_hz", "tones", "mora"),
    [
        ((200, 260, 255, 250), "LHHH", 0),
        ((200, 260, 260, 180), "LHHL", 3),
        ((260, 262, 180, 170), "HLLL", 1),
        ((200, 260, None, 180), "LHLL", 2),
    ],
)
def test_the_fall_gives_each_mora_its_tone(client, pitches_hz, tones, mora):
    voiced = [
        [("m", hum(50, hz)), ("a", hum(100, hz))] if hz else [("s", noise(100, 0.03)), ("U", noise(50, 0.03))]
        for hz in pitches_hz
    ]
    reading = measured(client, *(part for parts in voiced for part in parts), language="ja")
    (accent,) = reading.accents
    assert ("".join(each.tone for each in reading.moras), accent.mora) == (tones, mora)
    assert accent.evidence and (not mora or any(each.measurement for each in accent.evidence))


def test_an_accent_that_differs_from_the_dictionarys_is_marked(client):
    parts = ("a", hum(120, 200)), ("m", hum(50, 260)), ("e", hum(120, 260))
    (accent,) = measured(client, *parts, language="ja", words=[Interval(text="雨", start=0.2, end=0.49)]).accents
    assert (accent.mora, accent.dictionary_mora, accent.differs) == (0, 1, True)


@pytest.mark.parametrize("options", [{}, {"symbols": "ipa"}, {"stress": True}])
def test_measuring_changes_no_label_or_time(client, options):
    aligned, found = (read(SAMPLE, "a kite ski", language="en", **options) for read in (client.align, client.measure))
    assert [(x.phoneme, x.start, x.certainty) for x in found.phonemes] == [
        (x.phoneme, x.start, x.certainty) for x in aligned.phonemes
    ]
    assert (found.words, found.spelling) == (aligned.words, aligned.spelling)


def test_each_speaker_of_a_long_recording_is_measured_with_their_own_ceiling(client):
    samples = spoken(20, pause_seconds=0.5)
    seconds = len(samples) / RATE_HZ / 20
    turns = [
        Utterance(text="赤い月", start=n * seconds, end=(n + 0.7) * seconds, speaker="AB"[n % 2]) for n in range(20)
    ]
    reading = client.measure(samples, turns, sample_rate_hz=RATE_HZ, formant_ceilings_hz={"B": 6000})
    assert reading.formant_ceilings_hz["B"] == 6000 != reading.formant_ceilings_hz["A"]
    stops = [each for each in reading.phonemes if each.phoneme == "k"]
    assert len(stops) == 40 and all(each.start < each.measures["burst_seconds"] < each.end for each in stops)
    assert len(reading.of_speaker("A").accents) == 20


@pytest.mark.parametrize(
    ("labels", "problem"),
    [
        ([("a", 0.2, 0.4), ("k", 0.3, 0.5)], "'k' at 0.3 to 0.5 s overlaps"),
        ([("a", 0.2, 9)], "past the recording's end"),
        ([("a", 0.4, 0.2)], "not a span"),
        ([("", 0, 1)], "no phoneme"),
        ([("AE1", 0.2, 0.4)], "not phonemes of ja"),
    ],
)
def test_unusable_boundaries_are_named(client, labels, problem):
    with pytest.raises(InputError, match=problem):
        client.measure(SAMPLE, boundaries=[Interval(text=text, start=start, end=end) for text, start, end in labels])


def test_the_manuals_rule_adds_a_column(tmp_path):
    (tmp_path / "my.clp").write_text(
        re.search(r"```clips\n(.*?)```", (ROOT / "docs/measuring.md").read_text(), re.DOTALL)[1]
    )
    with Client(rules=tmp_path) as own:
        phonemes = own.measure(SAMPLE, "赤い月").phonemes
    assert [each.phoneme for each in phonemes if each.measures.get("tilt_db") is not None] == ["a", "a", "i", "i"]


def test_the_rpc_recognises_when_there_is_no_transcript(address):
    request = recognizer_pb2.AlignRequest(audio={"file_content": SAMPLE.read_bytes()})
    with grpc.insecure_channel(address) as channel:
        reading = recognizer_pb2_grpc.RecognizerStub(channel).Measure(
            request, timeout=PATIENCE_SECONDS, wait_for_ready=True
        )
    assert reading.spelling == "アカイツキ"
    assert reading.phonemes[1].measures["f0_hz"] > 200 and reading.moras[0].tone == "L"
