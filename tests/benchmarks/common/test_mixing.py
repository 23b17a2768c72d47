from pathlib import Path

import numpy as np
import pytest

from benchmarks.common.mixing import clipped, level, mixed
from benchmarks.common.trials import Take, with_swapped_texts
from sonayomi.annotations.manifest import Entry

TONE = np.sin(2 * np.pi * 500 * np.arange(16000) / 16000)


def test_frames_far_below_the_loudest_do_not_lower_the_level():
    assert level(np.concatenate([TONE, TONE / 20])) == pytest.approx(0.5**0.5)


@pytest.mark.parametrize("gain", [0.01, 1])
def test_a_background_lies_as_far_below_as_asked_and_nothing_clips(gain):
    hum = 3 * np.sin(2 * np.pi * 100 * np.arange(16000) / 16000)
    mixture = mixed(gain * TONE, hum, below_db=15)
    spectrum = np.abs(np.fft.rfft(mixture))
    assert 20 * np.log10(spectrum[500] / spectrum[100]) == pytest.approx(15)
    assert np.abs(mixture).max() < 1


def test_clipping_is_relative_to_the_peak():
    assert np.abs(clipped(TONE / 2, share_of_peak=0.25)).max() == pytest.approx(0.125)


@pytest.mark.parametrize("of_similar_length", [False, True])
def test_no_recording_keeps_its_text_even_where_two_share_one(of_similar_length):
    texts = ["a", "a", "bb", "ccc", "ccc"]
    takes = [Take(Entry(str(number), Path(), "", (), text), TONE) for number, text in enumerate(texts)]
    swapped = with_swapped_texts(takes, of_similar_length=of_similar_length)
    assert len(swapped) == len(texts)
    assert all(entry.text != texts[int(entry.id)] for entry, _ in swapped)
