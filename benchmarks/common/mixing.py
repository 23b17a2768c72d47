"""Speech in a background: babble, another talker, recorded noise or music, at a level set as the corpus defines it."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from signal_server.for_training import SAMPLE_RATE_HZ, Floats, decode_file

_FRAME_SAMPLES = SAMPLE_RATE_HZ // 50
_LOUD_POWER_SHARE = 0.01  # frames within 20 dB of the loudest set a signal's level
_PEAK = 0.9


@cache
def samples_of(audio: Path) -> Floats:
    return decode_file(audio.read_bytes())


def _frame_powers(samples: Floats) -> Floats:
    whole_frames = samples[: len(samples) // _FRAME_SAMPLES * _FRAME_SAMPLES].reshape(-1, _FRAME_SAMPLES)
    return np.asarray(np.square(whole_frames).mean(axis=1))


def level(samples: Floats) -> float:
    """The RMS of the 20 ms frames that lie within 20 dB of the loudest."""
    powers = _frame_powers(samples)
    return float(np.sqrt(powers[powers >= _LOUD_POWER_SHARE * powers.max()].mean()))


def at_level(samples: Floats, level_db: float) -> Floats:
    return samples * float(10 ** (level_db / 20) / level(samples))


def within_full_scale(samples: Floats) -> Floats:
    return samples * min(1.0, _PEAK / float(np.abs(samples).max()))


def mixed(speech: Floats, background: Floats, *, below_db: float) -> Floats:
    """The background is as long as the speech."""
    return within_full_scale(speech + level(speech) * at_level(background, -below_db))


def clipped(speech: Floats, *, share_of_peak: float) -> Floats:
    limit = share_of_peak * float(np.abs(speech).max())
    return np.clip(speech, -limit, limit)


def excerpt(sound: Floats, length: int, random: np.random.Generator) -> Floats:
    """From a random place, going round if the sound ends."""
    return np.take(sound, random.integers(len(sound)) + np.arange(length), mode="wrap")


def _without_silent_ends(speech: Floats) -> Floats:
    powers = _frame_powers(speech)
    loud = np.flatnonzero(powers >= _LOUD_POWER_SHARE * powers.max())
    return speech[loud[0] * _FRAME_SAMPLES : (loud[-1] + 1) * _FRAME_SAMPLES]


def voices(talkers: Sequence[Sequence[Path]], count: int, length: int, random: np.random.Generator) -> Floats:
    """This many of the talkers at once, equally loud. Each is given as their recordings, and speaks throughout."""
    total = np.zeros(length, dtype=np.float32)
    for talker in random.choice(len(talkers), count, replace=False):
        recordings = talkers[int(talker)]
        recording = recordings[int(random.integers(len(recordings)))]
        total += excerpt(at_level(_without_silent_ends(samples_of(recording)), 0), length, random)
    return total
