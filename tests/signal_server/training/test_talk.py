"""Read speech that is made into talk keeps its labels on its sound."""

import numpy as np
import parselmouth
import pytest

from signal_server.acoustic.labels import Label
from signal_server.training.examples import Example, to_pcm
from signal_server.training.talk import manners
from signal_server.training.talk.resynthesis import time_warped
from signal_server.training.talk.vocal_sounds import with_vocal_sound

RATE_HZ = 16000
PITCH_HZ = 140
TIMES = np.arange(RATE_HZ // 4) / RATE_HZ
VOWEL = sum(np.sin(2 * np.pi * PITCH_HZ * harmonic * TIMES) / harmonic for harmonic in range(1, 9)).astype(np.float32)
SOUND = np.tile(np.pad(VOWEL, RATE_HZ // 4), 2)
EXAMPLE = Example(to_pcm(SOUND), [Label("a", 0.25, 0.5), Label("o", 1.0, 1.25)], "", "")


def labelled_samples(example):
    times = np.arange(len(example.pcm)) / RATE_HZ
    return np.any([(each.start_seconds <= times) & (times < each.end_seconds) for each in example.labels], axis=0)


def pitches_hz(samples):
    return parselmouth.Sound(samples.astype(float), RATE_HZ).to_pitch().selected_array["frequency"]


@pytest.mark.parametrize("slowness", [0.7, 3.0])
def test_a_warp_keeps_the_pitch(slowness):
    warped = time_warped(VOWEL, [0, 0.25], [0, 0.25 * slowness])
    assert len(warped) == round(len(VOWEL) * slowness)
    assert np.median(pitches_hz(warped)) == pytest.approx(PITCH_HZ, rel=0.02)


@pytest.mark.parametrize("name", ["drawn_out", "hurried", "fading", "aside", "creaky", "whispered", "hesitating"])
@pytest.mark.parametrize("seed", range(3))
def test_labels_stay_on_the_voice(name, seed):
    changed = getattr(manners, name)(EXAMPLE, np.random.default_rng(seed))
    power = np.square(changed.samples)
    assert not np.array_equal(changed.pcm, EXAMPLE.pcm)
    assert power[labelled_samples(changed)].sum() > 0.9 * power.sum()


def test_a_filler_is_one_more_vowel():
    assert len(manners.hesitating(EXAMPLE, np.random.default_rng(0)).labels) == 3


@pytest.mark.parametrize("seed", range(6))
def test_a_laugh_a_cough_or_a_breath_is_not_labelled(seed):
    changed = with_vocal_sound(EXAMPLE, np.random.default_rng(seed))
    inside = labelled_samples(changed)
    assert [label.unit for label in changed.labels] == ["a", "o"]
    assert np.corrcoef(changed.samples[inside][: len(VOWEL) - 2], VOWEL[:-2])[0, 1] > 0.9
    assert np.abs(changed.samples[~inside]).max() > 0.01
