import numpy as np
import pytest
import soundfile

from signal_server.audio.damage import mend
from tests.support import SAMPLE

SPEECH, RATE_HZ = soundfile.read(SAMPLE)
WORDS = (SPEECH / np.abs(SPEECH).max() * 4000).astype("<i2")
LOUDEST = int(np.abs(WORDS).argmax())


def slipped(first, end):
    """A byte is lost at sample `first`, and another is added at `end`."""
    content = WORDS.tobytes()
    damaged = content[: 2 * first] + content[2 * first + 1 : 2 * end] + b"\x7f" + content[2 * end :]
    return np.frombuffer(damaged, "<i2").astype(np.float32) / 32768


@pytest.mark.parametrize("samples", [220, 500, 4000])
@pytest.mark.parametrize("offset", range(0, 70, 10))
def test_a_slip_of_any_length_is_restored_and_leaves_no_click(samples, offset):
    first = LOUDEST - 110 + offset
    audio = slipped(first, first + samples)
    assert np.abs(audio).max() > 0.9
    (damage,) = mend(audio, RATE_HZ)
    assert damage.is_restored
    assert damage.start_seconds == pytest.approx(first / RATE_HZ, abs=0.006)
    assert np.abs(audio).max() < 1.1 * 4000 / 32768
    assert np.count_nonzero(np.abs(audio - WORDS / 32768) > 0.01) < 12


@pytest.mark.parametrize("gain", [0.99, 0.95])
def test_a_slip_that_was_then_turned_down_is_restored_without_crackle(gain):
    first = LOUDEST - 3000
    audio = (np.round(slipped(first, first + 8000) * 32768 * gain) / 32768).astype(np.float32)
    (damage,) = mend(audio, RATE_HZ)
    assert damage.is_restored
    errors = np.abs(audio * 32768 / gain - WORDS)[first + 50 : first + 7950]
    assert np.mean(errors > 100) < 0.01


def test_a_brief_loud_hiss_is_left_alone():
    audio = (WORDS / 32768).astype(np.float32)
    audio[LOUDEST : LOUDEST + 220] = np.random.default_rng(0).uniform(-1, 1, 220)
    kept = audio.copy()
    assert mend(audio, RATE_HZ) == []
    assert np.array_equal(audio, kept)
