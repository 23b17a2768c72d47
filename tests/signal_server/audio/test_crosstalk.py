import numpy as np
import pytest

from signal_server.audio.crosstalk import own_voices
from signal_server.audio.spool import Spool
from tests.support import spoken

RATE_HZ = 16000
TURNS = {1: [(0, 3)], 2: [(4, 7)]}


def voice(start_seconds):
    samples = np.random.default_rng(start_seconds).normal(0, 1e-5, 8 * RATE_HZ)
    samples[start_seconds * RATE_HZ :][: 3 * RATE_HZ] += np.resize(spoken() / 32768, 3 * RATE_HZ)
    return samples


def first_channel(leak, *, other_gain=1.0, turns=TURNS):
    """As it was recorded, and as the network gets it."""
    sounds = {1: Spool(), 2: Spool()}
    sounds[1].append(voice(0) + leak * np.roll(voice(4), 50))
    sounds[2].append(other_gain * (voice(4) + leak * np.roll(voice(0), 50)))
    return sounds[1].read(0, 8 * RATE_HZ), own_voices(sounds, turns)[1]


def level_db(samples):
    return 10 * np.log10(np.mean(samples**2))


@pytest.mark.parametrize("other_gain", [1, 0.05, 20])
def test_a_leak_is_turned_down_and_ones_own_voice_is_not(other_gain):
    recorded, own = first_channel(0.2, other_gain=other_gain)
    heard = own.read(0, len(own))
    half = len(heard) // 2
    assert level_db(heard[half:]) < level_db(recorded[half:]) - 10
    assert level_db(heard[:half] - recorded[:half]) < level_db(recorded[:half]) - 25


@pytest.mark.parametrize(("first", "end"), [(0, 1), (777, 70_001), (127_000, 128_000)])
def test_any_part_can_be_read(first, end):
    recorded, own = first_channel(0.2)
    heard = own.read(first, end)
    assert len(heard) == end - first
    assert level_db(heard) <= level_db(recorded[first:end]) + 1


@pytest.mark.parametrize(("leak", "turns"), [(0.01, TURNS), (0.2, {1: [(0, 8)], 2: [(4, 7)]}), (0.2, {1: [(0, 3)]})])
def test_a_leak_that_is_faint_or_cannot_be_measured_changes_no_sample(leak, turns):
    recorded, own = first_channel(leak, turns=turns)
    assert np.array_equal(own.read(0, len(own)), recorded)
