import numpy as np
import pytest

from signal_server.decoding.edge_signs import edge_signs
from signal_server.measuring.contours import Contours
from signal_server.measuring.spectrogram import Spectrogram


def hiss(ms, level=0.05):
    return np.diff(np.random.default_rng(ms).normal(0, level, 16 * ms + 1))


def voice(ms):
    phases = 2 * np.pi * 200 * np.arange(16 * ms) / 16000
    return 0.1 * sum(np.sin(number * phases) for number in range(1, 6))


def signs_at(starts_ms, *sounds):
    spectrogram = Spectrogram(np.concatenate(sounds).astype(np.float32))
    return edge_signs(spectrogram, Contours(spectrogram).periodicity, np.array(starts_ms, float))


@pytest.mark.parametrize("error_ms", [-30, 0, 30])
def test_the_best_split_says_how_far_a_boundary_is_off(error_ms):
    signs = signs_at([0, 200 + error_ms], hiss(200), voice(200))
    assert signs["split_ms"][1] == pytest.approx(abs(error_ms), abs=10)
    assert (signs["misplaced_share"][1] > 0.3) == bool(error_ms)


def test_a_voice_that_starts_late_shows():
    prompt = signs_at([0, 200], hiss(200), voice(200))
    late = signs_at([0, 200], hiss(200), hiss(50, 0.001), voice(150))
    assert prompt["late_rise_db"][1] < 3 and late["late_rise_db"][1] > 30
    assert prompt["onset_periodicity"][1] > 0.8 and late["onset_periodicity"][1] < 0.5


def test_sounds_of_no_length_and_at_the_ends_have_finite_signs():
    signs = signs_at([0, 0, 10, 10, 20, 29], hiss(20))
    assert all(len(values) == 6 and np.isfinite(values).all() for values in signs.values())
