"""Timed transcripts, tags and symbols, through both servers."""

import grpc
import numpy as np
import pytest
import soundfile

from sonayomi import InputError, Utterance
from sonayomi_wire.v1 import recognizer_pb2, recognizer_pb2_grpc
from tests.support import SAMPLE, assert_tiles, spoken, symbols

SPEECH = spoken() / 32768
SECONDS = len(SPEECH) / 16000
SENTENCE = "From the active practice of his profession"


def placed(*starts_seconds, total_seconds):
    sound = np.random.default_rng(0).normal(0, 2e-4, round(16000 * total_seconds))
    for start in starts_seconds:
        sound[round(16000 * start) :][: len(SPEECH)] += SPEECH
    return sound


def turn(start, speaker=None, text="赤い月", **options):
    return Utterance(text=text, start=start, end=start + SECONDS, speaker=speaker, **options)


def align(client, sound, turns, **options):
    return client.align(sound, turns, sample_rate_hz=16000, **options)


def first_word_starts(reading):
    return [word.start for word in reading.words if word.text == "赤い"]


def test_each_speakers_phonemes_tile_the_recording(client):
    reading = align(client, placed(0, 2, 4, total_seconds=6), [turn(4, "A"), turn(0, "A"), turn(2, "B")], explain=True)
    assert [speaker.name for speaker in reading.speakers] == ["A", "B"]
    for name, starts in {"A": [0.23, 4.23], "B": [2.23]}.items():
        own = reading.of_speaker(name)
        assert_tiles(own, 6)
        assert first_word_starts(own) == pytest.approx(starts, abs=0.05)
        assert {entry.speaker for entry in (*own.phonemes, *own.words, *own.moras)} == {name}
    assert not reading.doubts


def test_one_speaker_keeps_the_plain_shape_and_other_speech_is_left_alone(client):
    reading = align(client, placed(0, 1.2, 2.4, total_seconds=4), [turn(1.2, "A")])
    assert first_word_starts(reading) == pytest.approx([1.43], abs=0.05)
    assert symbols(reading).count("k") == 2
    assert {entry.speaker for entry in (*reading.phonemes, *reading.words)} == {None}
    assert not reading.doubts


@pytest.mark.parametrize("shift_seconds", [-0.55, 0.45])
def test_rough_times_cut_no_word(client, shift_seconds):
    sound = placed(1, 2.2, total_seconds=4.5)
    reading = align(client, sound, [turn(1 + shift_seconds), turn(2.2 + shift_seconds)])
    assert first_word_starts(reading) == pytest.approx([1.23, 2.43], abs=0.05)
    assert_tiles(reading, 4.5)


@pytest.mark.parametrize("gain", [1, 0.05])
def test_overlapping_speakers_are_found_on_their_channels_whatever_the_gain(client, gain):
    left, right = placed(0.3, 4, total_seconds=6), placed(0, 2, total_seconds=6)
    sound = np.column_stack([left + 0.1 * right, gain * (right + 0.1 * left)])
    reading = align(client, sound, [turn(0.3, "L"), turn(4, "L"), turn(0, "R"), turn(2, "R")])
    assert {speaker.name: speaker.channel for speaker in reading.speakers} == {"L": 1, "R": 2}
    assert first_word_starts(reading.of_speaker("L")) == pytest.approx([0.53, 4.23], abs=0.05)
    assert first_word_starts(reading.of_speaker("R")) == pytest.approx([0.23, 2.23], abs=0.05)


@pytest.mark.parametrize("other_gain", [1, 0])
def test_a_copied_or_dead_channel_is_nobodys(client, other_gain):
    sound = placed(0, total_seconds=4) + 0.3 * placed(2, total_seconds=4)
    reading = align(client, np.column_stack([sound, other_gain * sound]), [turn(0, "A"), turn(2, "B")])
    assert 2 not in [speaker.channel for speaker in reading.speakers]
    assert first_word_starts(reading) == pytest.approx([0.23, 2.23], abs=0.05)


def test_a_stated_channel_is_obeyed(client):
    sound = np.column_stack([placed(total_seconds=2), placed(0, total_seconds=2)])
    assert first_word_starts(align(client, sound, [turn(0, channel=2)]))
    with pytest.raises(InputError, match="does not match"):
        align(client, sound, [turn(0, channel=1)])


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (turn(2, "B", "なぜ日本語を勉強しているのですか"), "does not match"),
        (turn(2, "B", "Привет"), "no word that can be read"),
        (turn(90, "B"), "after the recording's end"),
        (Utterance(text="赤い月", start=3, end=2, speaker="B"), "not a span"),
        (Utterance(text="赤い月", start=float("nan"), end=2, speaker="B"), "not a span"),
    ],
)
def test_a_bad_utterance_is_a_doubt_and_costs_no_other(client, bad, reason):
    reading = align(client, placed(0, 2, total_seconds=4), [turn(0, "A"), bad])
    (doubt,) = reading.doubts
    assert (doubt.kind, doubt.text, doubt.speaker) == ("not-aligned", bad.text, "B")
    assert reason in doubt.reason
    assert symbols(reading.of_speaker("B")) == ["pau"]
    assert len(reading.of_speaker("A").words) == 2


def test_an_utterance_longer_than_a_stretch(client):
    starts = 1 + 1.5 * np.arange(30)
    reading = align(client, placed(*starts, total_seconds=48), [Utterance(text="赤い月。" * 30, start=1, end=46)])
    assert first_word_starts(reading) == pytest.approx(starts + 0.23, abs=0.06)
    assert_tiles(reading, 48)


def test_utterances_over_plain_grpc(address):
    request = recognizer_pb2.AlignRequest(audio={"file_content": SAMPLE.read_bytes()})
    request.utterances.utterances.add(text="赤い", start_seconds=0.2, end_seconds=0.5, speaker="A")
    request.utterances.utterances.add(text="月", start_seconds=0.5, end_seconds=0.9, speaker="B")
    with grpc.insecure_channel(address) as channel:
        reading = recognizer_pb2_grpc.RecognizerStub(channel).Align(request)
    assert [(word.text, word.speaker) for word in reading.words] == [("赤い", "A"), ("月", "B")]


def test_a_tag_takes_time_only_over_a_sound(client):
    sound = placed(0, 2.5, total_seconds=4)
    assert "spn" not in symbols(align(client, sound, "赤い月 [咳] 赤い月"))
    sound[24000:32000] += np.random.default_rng(1).normal(0, 0.03, 8000)
    reading = align(client, sound, "赤い月 [咳] 赤い月")
    (noise,) = (each for each in reading.phonemes if each.phoneme == "spn")
    assert (noise.start, noise.end) == pytest.approx((1.5, 2.0), abs=0.06)
    assert reading.spelling.split() == ["アカイツキ"] * 2
    assert not reading.doubts


@pytest.mark.parametrize("written", ["a k a i ts u k I", "a: k a i ts U k i", "a k a a i i ts u k i"])
def test_each_written_phoneme_is_one_segment_spelled_as_it_went_in(client, written):
    assert symbols(client.align(SAMPLE, f"sil {written} sil", phonemic=True)) == ["pau", *written.split(), "pau"]


def test_japanese_in_ipa_keeps_its_kana(client):
    reading = client.align(SAMPLE, "赤い月", symbols="ipa")
    assert symbols(reading)[1:-1] in (["a", "k", "a", "i", "ts", vowel, "k", "i"] for vowel in ("ɯ", "ɯ̥"))
    assert reading.spelling == "アカイツキ"
    assert symbols(client.recognize(SAMPLE, symbols="ipa"))[5:7] == symbols(reading)[5:7]
    with pytest.raises(InputError, match="unknown symbols 'sampa'"):
        client.recognize(SAMPLE, symbols="sampa")


def test_stress_and_ipa_in_english(client, corpus):
    def spelling(**options):
        return client.align(corpus.parent / "cases/dictionaries/a.opus", SENTENCE, language="en", **options).spelling

    assert "AE1 K T IH0 V P R AE1 K T" in spelling(stress=True)
    assert "AE K T IH V P R AE K T" in spelling()
    assert "ˈæ k t ɪ v p ɹ ˈæ k t" in spelling(stress=True, symbols="ipa")


@pytest.mark.parametrize("name", ["spoken-introduction", "unknown-tag", "tags"])
def test_cases_of_speech_and_text_that_differ(client, corpus, name):
    audio = corpus.parent / f"cases/text-en/{name}.opus"
    reading = client.align(audio, audio.with_suffix(".txt").read_text(), language="en")
    assert len(reading.words) == 11
    noises = [(each.start, each.end) for each in reading.phonemes if each.phoneme == "spn"]
    assert noises == ([pytest.approx((2.25, 2.64), abs=0.1)] if name == "unknown-tag" else [])
    assert {doubt.kind for doubt in reading.doubts} == ({"not-written"} if "introduction" in name else set())
    assert reading.words[0].start > soundfile.info(audio).duration - 4.2


def test_a_spoken_ending_of_any_length_is_not_written(client, corpus):
    case, rate_hz = soundfile.read(corpus.parent / "cases/text-en/spoken-introduction.opus")
    other, sentence = np.split(case, [round(43.8 * rate_hz)])
    text = "This story however I regard with a great deal of doubt"
    reading = client.align(np.concatenate([sentence, other, other]), text, sample_rate_hz=rate_hz, language="en")
    assert len(reading.words) == 11
    assert reading.words[-1].end < 4.2
    assert {doubt.kind for doubt in reading.doubts} == {"not-written"}
