"""Labels that are measured as they are give what a direct run gives, in each spelling and on each channel."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.measuring.synthetic_vowels import SECONDS, VOICES, vowels
from rule_server.languages.loading import load_language
from sonayomi import Interval
from tests.support import SAMPLE

RATE_HZ = 16000
OVERLAP = "Another speaker is heard here."


def labels_of(reading):
    return [Interval(text=x.phoneme, start=x.start, end=x.end, speaker=x.speaker) for x in reading.phonemes]


@pytest.mark.parametrize(
    ("language", "text", "spelling"),
    [
        ("ja", "赤い月", {}),
        ("ja", "赤い月", {"symbols": "ipa"}),
        ("en", "a cut ski", {}),
        ("en", "a cut ski", {"stress": True}),
        ("en", "a cut ski", {"symbols": "ipa"}),
        ("en", "a cut ski", {"symbols": "ipa", "stress": True}),
        ("ipa", "akai tsɯki", {}),
    ],
)
def test_each_spelling_that_we_write_is_measured_as_in_a_direct_run(client, language, text, spelling):
    direct = client.measure(SAMPLE, text, language=language, **spelling)
    kept = client.measure(SAMPLE, boundaries=labels_of(direct), words=direct.words, language=language)
    assert any(each.measures.get("f1_hz") for each in kept.phonemes)
    assert not kept.doubts
    for ours, theirs in zip(kept.phonemes, direct.phonemes, strict=True):
        assert (ours.phoneme, ours.stress, ours.flags) == (theirs.phoneme, theirs.stress, theirs.flags)
        assert ours.measures == pytest.approx(theirs.measures, abs=1e-3)


@pytest.mark.parametrize(("language", "more"), [("ja", "cl t a cl ch I cl sh U cl"), ("en", "AH1 AH0 ER1 ER0 AY2")])
def test_every_phoneme_is_understood_in_our_ipa(client, language, more):
    table = load_language(language)
    vowel = table.classes["vowel"][0]  # Japanese has no clusters, so a doubled letter there is a geminate
    symbols = [symbol for each in table.ipa if each in table.class_of for symbol in (each, vowel)] + more.split()
    labels = [Interval(text=text, start=n / 100, end=(n + 1) / 100) for n, text in enumerate(symbols)]
    own = client.measure(SAMPLE, boundaries=labels, language=language, symbols="ipa", stress=True)
    again = client.measure(SAMPLE, boundaries=labels_of(own), language=language)
    assert not own.doubts and not again.doubts
    assert [each.phoneme for each in own.phonemes[: len(symbols)]] != symbols
    assert [each.measures for each in again.phonemes] == [each.measures for each in own.phonemes]
    assert [each.text for each in again.moras] == [each.text for each in own.moras]


def test_a_vowel_that_was_changed_to_schwa_gets_no_stress_from_the_dictionary(client):
    direct = client.measure(SAMPLE, "a cut ski", language="en", symbols="ipa")
    labels = [replace(each, text="ə") if each.text == "ʌ" else each for each in labels_of(direct)]
    kept = client.measure(SAMPLE, boundaries=labels, words=direct.words, language="en", symbols="ipa")
    assert [each.phoneme for each in kept.phonemes] == [each.text for each in labels]
    assert [each.stress for each in kept.phonemes if "f1_hz" in each.measures][1:] == [None, "1"]


def test_a_label_that_is_not_understood_is_named_once(client):
    labels = [replace(x, text="a?") if x.text == "a" else x for x in labels_of(client.align(SAMPLE, "赤い月"))]
    reading = client.measure(SAMPLE, boundaries=labels)
    (doubt,) = reading.doubts
    assert (doubt.text, doubt.start) == ("a?", labels[1].start)
    assert "not measured in its 2 places" in doubt.reason
    assert reading.phonemes[1].phoneme == "a?"
    assert "f1_hz" not in reading.phonemes[1].measures


def interview(client, mixing, relabel=lambda label: label):
    """Ann's and Bob's first vowels are alone, and their second ones together. `mixing` is channels by speakers."""
    starts = {"Ann": (0.3, 3.0), "Bob": (1.6, 3.0)}
    voices = np.zeros((2, 4 * RATE_HZ))
    labels = []
    for track, speaker, voice, symbol in zip(voices, starts, ("women", "men"), ("AE", "AA"), strict=True):
        sound = next(samples for name, _, samples in vowels(VOICES[voice]) if name == symbol)
        for start in starts[speaker]:
            track[round(start * RATE_HZ) :][: len(sound)] = sound
            labels.append(Interval(text=symbol, start=start, end=start + SECONDS, speaker=speaker))
    samples = voices.T @ np.transpose(mixing)
    samples += np.random.default_rng(0).normal(0, 1e-4, samples.shape)
    reading = client.measure(samples, sample_rate_hz=RATE_HZ, boundaries=map(relabel, labels), language="en")
    own = (reading.of_speaker(speaker.name).phonemes for speaker in reading.speakers)
    return reading, [[each for each in phonemes if each.phoneme != "pau"] for phonemes in own]


@pytest.mark.parametrize("leak", [0, 0.01])
def test_speakers_on_their_own_channels_do_not_disturb_each_other(client, leak):
    reading, speakers = interview(client, [[leak, 1], [1, leak]])
    assert [(each.name, each.channel) for each in reading.speakers] == [("Ann", 2), ("Bob", 1)]
    for alone, together in speakers:
        assert not together.flags
        for name in ("f0_hz", "f1_hz", "f2_hz"):
            assert together.measures[name] == pytest.approx(alone.measures[name], rel=0.02)


def test_two_people_under_one_name_are_measured_on_the_mix(client):
    def as_one(label):
        is_second_of_a_pair = (label.speaker, label.start) == ("Bob", 3.0)
        return replace(label, speaker="both", text="" if is_second_of_a_pair else label.text)

    reading, (found,) = interview(client, [[1, 0], [0, 0.2]], as_one)
    assert not reading.speakers[0].channel
    assert [each.measures["f0_hz"] for each in found[:2]] == pytest.approx([190, 100], rel=0.02)


@pytest.mark.parametrize("mixing", [[[0.7, 0.7]], [[1, 0.3], [0.3, 1]]], ids=["one channel", "leaking channels"])
def test_a_measure_under_another_voice_is_flagged(client, mixing):
    for alone, together in interview(client, mixing)[1]:
        assert not alone.flags
        assert together.flags["intensity_db"] == OVERLAP
        for name in ("f0_hz", "f1_hz", "f2_hz", "f3_hz"):
            assert together.measures[name] is None or name in together.flags


@pytest.mark.parametrize(("resumes_seconds", "is_flagged"), [(0.7, True), (0.9, False)])
def test_a_short_pause_of_the_other_speaker_may_hide_their_voice(client, resumes_seconds, is_flagged):
    labels = [
        Interval(text="a", start=0.1, end=0.3, speaker="Ann"),
        Interval(text="i", start=resumes_seconds, end=1.0, speaker="Ann"),
        Interval(text="a", start=0.4, end=0.5, speaker="Bob"),
    ]
    vowel = client.measure(SAMPLE, boundaries=labels).of_speaker("Bob").phonemes[1]
    assert (OVERLAP in vowel.flags.values()) == is_flagged


def test_moras_under_another_voice_get_no_tone(client):
    labels = [replace(each, speaker="Ann") for each in labels_of(client.align(SAMPLE, "赤い月"))]

    def tones(*others):
        reading = client.measure(SAMPLE, boundaries=[*labels, *others])
        return "".join(mora.tone or "" for mora in reading.of_speaker("Ann").moras)

    assert "H" in tones()
    assert not tones(Interval(text="a", start=0.1, end=1.0, speaker="Bob"))
