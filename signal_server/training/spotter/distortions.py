"""What rooms, microphones and codecs do to speech."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import soxr
import torch
from scipy import signal

from signal_server.audio.declipping import declip
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import MEL_BANDS
from signal_server.training.examples import Example, retimed, to_pcm

_BAND_POSITIONS = np.linspace(0, 1, MEL_BANDS, dtype=np.float32)
_LONGEST_DECLIPPED_SAMPLES = 2 * SAMPLE_RATE_HZ  # declipping costs more than all the rest of a batch
_MU = 255


def from_decibels(decibels: float) -> np.float32:
    return np.float32(10 ** (decibels / 10))


def colouring(random: np.random.Generator, *, spread_db: float) -> Floats:
    """A smooth random gain for each band."""
    orders = np.arange(1, 7)
    ripples = np.cos(np.pi * orders[:, None] * _BAND_POSITIONS)
    return np.asarray(10 ** (random.normal(0, spread_db / orders**0.8) @ ripples / 10), dtype=np.float32)


def proximity(random: np.random.Generator) -> Floats:
    """A gain for each band. A directional microphone gives more bass to a near voice, and a headset often cuts it."""
    bass = 1 / (1 + np.exp((np.arange(MEL_BANDS) - random.uniform(4, 12)) / 2))
    return np.asarray(10 ** (bass * random.uniform(-16, 6) / 10), dtype=np.float32)


def reverberated(samples: Floats, random: np.random.Generator) -> Floats:
    decay_seconds = random.uniform(0.1, 0.7)
    times = np.arange(int(decay_seconds * 0.7 * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    response = random.standard_normal(len(times)) * 10 ** (-3 * times / decay_seconds)
    response *= np.sqrt(from_decibels(-random.uniform(0, 18)) / np.square(response).sum())
    response[0] = 1.0
    size = 1 << (len(samples) + len(response)).bit_length()
    spectrum = torch.fft.rfft(torch.from_numpy(samples), size) * torch.fft.rfft(torch.tensor(response).float(), size)
    return np.asarray(torch.fft.irfft(spectrum, size)[: len(samples)].numpy())


def clipped(samples: Floats, random: np.random.Generator) -> Floats:
    """The server redraws flat tops, but cannot see them under lossy compression. So the network must know both."""
    rail = np.abs(samples).max() * np.float32(10 ** (-random.uniform(3, 18) / 20))
    samples = np.clip(samples, -rail, rail)
    if len(samples) <= _LONGEST_DECLIPPED_SAMPLES and random.random() < 0.4:
        declip(samples, SAMPLE_RATE_HZ)
    return samples


def coarsely_coded(samples: Floats, random: np.random.Generator) -> Floats:
    """µ-law with few bits. As with any codec, its noise rises and falls with the speech."""
    steps = np.float32(2 ** random.uniform(3, 7))
    squeezed = np.log1p(_MU * np.abs(samples)) / np.float32(np.log1p(_MU))
    rounded = np.round(squeezed * steps) / steps
    return np.asarray(np.sign(samples) * np.expm1(rounded * np.float32(np.log1p(_MU))) / _MU, dtype=np.float32)


def band_limited(mel_power: Floats, random: np.random.Generator) -> Floats:
    """Cut the edges of the spectrum as a telephone line or a small microphone does."""
    bands = np.arange(MEL_BANDS)
    lowest = random.uniform(0, 9)
    highest = random.choice([random.uniform(44, 48), random.uniform(46, 66)])
    low_loss_db = np.maximum(0, lowest - bands) * random.uniform(2, 8)
    high_loss_db = np.maximum(0, bands - highest) * random.uniform(5, 25)
    return np.asarray(mel_power * 10 ** (-np.minimum(low_loss_db + high_loss_db, 90) / 10), dtype=np.float32)


def roughened(example: Example, random: np.random.Generator) -> Example:
    """As audio, for what reads more than mel bands: another speed and noise, and often a room or a narrow band."""
    slowness = float(np.exp(random.uniform(-0.14, 0.14)))
    samples = soxr.resample(example.samples, SAMPLE_RATE_HZ, SAMPLE_RATE_HZ * slowness)
    if random.random() < 0.4:
        samples = reverberated(samples, random)
    noise = signal.lfilter([1], [1, -random.uniform(0, 0.95)], random.standard_normal(len(samples)))
    samples = samples + noise * (samples.std() / noise.std() * 10 ** (-random.uniform(10, 35) / 20))
    if random.random() < 0.3:
        samples = soxr.resample(soxr.resample(samples, SAMPLE_RATE_HZ, 8000), 8000, SAMPLE_RATE_HZ)
    labels = retimed(example.labels, slowness=slowness)
    return replace(example, pcm=to_pcm(samples), labels=labels)


def in_babble(example: Example, talkers: Sequence[Example], random: np.random.Generator) -> Example:
    """With six of the talkers at once behind it."""
    voices = (talkers[number].samples for number in random.integers(len(talkers), size=6))
    babble = sum(
        np.resize(np.roll(each, random.integers(len(each))), len(example.pcm)) / (each.std() + 1e-9) for each in voices
    )
    gain = example.samples.std() / (np.std(babble) + 1e-9) * 10 ** (-random.uniform(5, 15) / 20)
    return replace(example, pcm=to_pcm(example.samples + gain * babble))
