"""Noises that change as streets, machines and water do. A few minutes of recorded ones are too few to learn from."""

import numpy as np
from scipy.ndimage import gaussian_filter

from signal_server.features.arrays import Floats
from signal_server.features.filterbank import MEL_BANDS
from signal_server.training.spotter.distortions import colouring

_BANDS = np.arange(MEL_BANDS)


def _log_uniform(random: np.random.Generator, least: float, most: float) -> float:
    return float(np.exp(random.uniform(np.log(least), np.log(most))))


def _drift(frames: int, random: np.random.Generator) -> Floats:
    """Gains that wander over time and frequency, each at a scale of its own."""
    scales = (_log_uniform(random, 1, 40), _log_uniform(random, 1, 20))
    field = gaussian_filter(random.standard_normal((frames, MEL_BANDS)), scales, mode="wrap")
    return np.asarray(10 ** (field / field.std() * random.uniform(1, 7) / 10))


def _resonance(frames: int, random: np.random.Generator, *, glide_bands_a_frame: float) -> Floats:
    centres = random.uniform(0, MEL_BANDS * 0.8) + random.normal(0, glide_bands_a_frame) * np.arange(frames)
    return np.asarray(1 / (1 + ((_BANDS - centres[:, None]) / _log_uniform(random, 0.5, 6)) ** 4))


def _events(frames: int, random: np.random.Generator) -> Floats:
    """Knocks, splashes, creaks and drips: each rises fast and dies away, and many ring at one pitch."""
    power = np.zeros((frames, MEL_BANDS))
    ringing_share = random.random()
    usual_decay_frames = _log_uniform(random, 1, 10)
    for first in random.integers(frames, size=1 + round(frames * _log_uniform(random, 0.01, 0.25))):
        decay_frames = usual_decay_frames * _log_uniform(random, 0.5, 2)
        times = np.arange(min(frames - first, round(6 * decay_frames) + 3))
        envelope = np.exp(-times / decay_frames) * (1 - np.exp(-(times + 0.5) / _log_uniform(random, 0.3, 4)))
        rings = random.random() < ringing_share
        shape = _resonance(len(times), random, glide_bands_a_frame=0.3) if rings else colouring(random, spread_db=6.0)
        power[first : first + len(times)] += envelope[:, None] * shape / shape.mean() * 10 ** random.normal(0, 0.5)
    return power


def invented_noise(frames: int, random: np.random.Generator) -> Floats:
    """Frames by mel bands of mean power, at any level."""
    power = _drift(frames, random)
    if random.random() < 0.65:
        events = _events(frames, random)
        power += events * (power.mean() / events.mean() * _log_uniform(random, 0.3, 10))
    if random.random() < 0.2:
        whine = _resonance(frames, random, glide_bands_a_frame=0.01)
        power += whine * (power.mean() / whine.mean() * _log_uniform(random, 0.1, 2))
    tilt = 10 ** (-random.uniform(0, 35) * _BANDS / MEL_BANDS / 10)  # most noises are strongest at the bottom
    return np.asarray(power * tilt, dtype=np.float32)
