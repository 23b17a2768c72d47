"""Which frames are the speaker's own voice, and what becomes of a pause that holds some."""

import numpy as np
import pytest

from signal_server.acoustic.interface import FrameScores
from signal_server.decoding.alignment.plain_voice import heard_as_speech, plain_voice, with_spoken_noises
from signal_server.decoding.alignment.word_graph import Placed

NOISE_UNIT = 9


def voice_in(*parts):
    """Each part is half a second of a hum or of noise, at a level in dB. Returns the share of voice in each."""
    times = np.arange(8000) / 16000
    hum = sum(np.sin(2 * np.pi * 130 * number * times) / number for number in range(1, 12))
    sounds = {"hum": hum / hum.std(), "noise": np.random.default_rng(0).standard_normal(8000)}
    samples = np.concatenate([sounds[kind] * 10 ** (level_db / 20) for kind, level_db in parts]).astype(np.float32)
    levels_db = 10 * np.log10(samples.reshape(-1, 160).var(axis=1))
    return plain_voice(samples, levels_db).reshape(len(parts), -1)[:, 10:-10].mean(axis=1).round(1).tolist()


def test_a_loud_pitch_is_plain_voice_and_loud_noise_is_not():
    assert voice_in(("noise", -50), ("hum", 0), ("noise", -50), ("noise", 0)) == [0, 1, 0, 0]


def test_a_soft_voice_is_the_speakers_only_where_it_carries_on_from_a_loud_one():
    assert voice_in(("hum", 0), ("hum", -12), ("noise", -50), ("hum", -12)) == [1, 1, 0, 0]


def test_a_pitch_with_no_silence_near_it_is_music():
    assert voice_in(("hum", 0), ("hum", -3), ("hum", 0)) == [0, 0, 0]


def test_the_pause_gives_way_only_in_voice_and_only_so_far():
    scores = np.array([[0, -3, -5], [0, -3, -5], [0, -30, -30], [-6, 0, -1]], dtype=np.float32)
    corrected = heard_as_speech(FrameScores(scores, scores), np.array([0, 1, 1, 1]))
    assert corrected.path.argmax(axis=1).tolist() == [0, 1, 0, 1]
    assert corrected.path[3].tolist() == [-6, 0, -1]


@pytest.mark.parametrize(
    ("voiced", "expected"),
    [
        ([(30, 50)], [(0, 0, 30), (NOISE_UNIT, 30, 50), (0, 50, 100)]),
        ([(30, 38), (46, 54), (62, 70)], [(0, 0, 30), (NOISE_UNIT, 30, 70), (0, 70, 100)]),  # a laugh is one sound
        ([(30, 35)], [(0, 0, 100)]),
        ([(0, 20)], [(0, 0, 100)]),  # the rules give a tail to its word
        ([(0, 100)], [(NOISE_UNIT, 0, 100)]),
    ],
)
def test_voice_in_a_pause_is_spoken_noise(voiced, expected):
    voice = np.zeros(100)
    for start, end in voiced:
        voice[start:end] = 1
    assert [each[:3] for each in with_spoken_noises(Placed(0, 0, 100), voice, NOISE_UNIT)] == expected
