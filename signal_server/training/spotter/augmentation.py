"""Turns a studio recording into what a phone or a laptop in some room might have heard."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import soxr
import torch
from scipy import signal

from signal_server.frames.arrays import SAMPLE_RATE_HZ, Floats, Integers
from signal_server.frames.features import HOP_SAMPLES, MEL_BANDS, compress, power_spectra, speech_level
from signal_server.training.examples import Example, Label, frame_states, to_pcm
from signal_server.training.mel_filters import mel_filters

_BAND_POSITIONS = np.linspace(0, 1, MEL_BANDS, dtype=np.float32)
_NOISE_SECONDS = 60


def _from_decibels(decibels: float) -> np.float32:
    return np.float32(10 ** (decibels / 10))


def _colouring(random: np.random.Generator, *, spread_db: float) -> Floats:
    """A smooth random gain for each band."""
    orders = np.arange(1, 7)
    ripples = np.cos(np.pi * orders[:, None] * _BAND_POSITIONS)
    return np.asarray(10 ** (random.normal(0, spread_db / orders**0.8) @ ripples / 10), dtype=np.float32)


def _reverberate(samples: Floats, random: np.random.Generator) -> Floats:
    decay_seconds = random.uniform(0.1, 0.7)
    times = np.arange(int(decay_seconds * 0.7 * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    response = random.standard_normal(len(times)) * 10 ** (-3 * times / decay_seconds)
    response *= np.sqrt(_from_decibels(-random.uniform(0, 18)) / np.square(response).sum())
    response[0] = 1.0
    size = 1 << (len(samples) + len(response)).bit_length()
    spectrum = torch.fft.rfft(torch.from_numpy(samples), size) * torch.fft.rfft(torch.tensor(response).float(), size)
    return np.asarray(torch.fft.irfft(spectrum, size)[: len(samples)].numpy())


def roughened(example: Example, random: np.random.Generator) -> Example:
    """As audio, for what reads more than mel bands: another speed and noise, and often a room or a narrow band."""
    slowness = float(np.exp(random.uniform(-0.14, 0.14)))
    samples = soxr.resample(example.samples, SAMPLE_RATE_HZ, SAMPLE_RATE_HZ * slowness)
    if random.random() < 0.4:
        samples = _reverberate(samples, random)
    noise = signal.lfilter([1], [1, -random.uniform(0, 0.95)], random.standard_normal(len(samples)))
    samples = samples + noise * (samples.std() / noise.std() * 10 ** (-random.uniform(10, 35) / 20))
    if random.random() < 0.3:
        samples = soxr.resample(soxr.resample(samples, SAMPLE_RATE_HZ, 8000), 8000, SAMPLE_RATE_HZ)
    labels = [Label(each.unit, each.start_seconds * slowness, each.end_seconds * slowness) for each in example.labels]
    return replace(example, pcm=to_pcm(samples), labels=labels)


def _limit_band(mel_power: Floats, random: np.random.Generator) -> Floats:
    """Cut the edges of the spectrum as a telephone line or a small microphone does."""
    bands = np.arange(MEL_BANDS)
    lowest, highest = random.uniform(0, 9), random.choice([random.uniform(44, 48), random.uniform(46, 66)])
    loss_db = np.maximum(0, lowest - bands) * random.uniform(2, 8) + np.maximum(0, bands - highest) * random.uniform(
        5, 25
    )
    return np.asarray(mel_power * 10 ** (-np.minimum(loss_db, 90) / 10), dtype=np.float32)


def _mask(features: Floats, random: np.random.Generator) -> None:
    """Hide a few bands and a few moments, so that no single cue is relied on."""
    for _ in range(2):
        first = random.integers(MEL_BANDS)
        hidden = features[:, first : first + random.integers(1, 9)]
        hidden[:] = hidden.mean()
    for _ in range(random.poisson(len(features) / 110)):
        first = random.integers(len(features))
        features[first : first + random.integers(1, 5)] = 0.0


class Augmenter:
    """Makes features and frame labels, with random tempo, vocal tract, room, channel and noise."""

    def __init__(self, unit_index: Mapping[str, int], *, seed: int, clipped_share: float) -> None:
        self._clipped_share = clipped_share
        self._unit_index = unit_index
        self._filter_banks = [mel_filters(warp=float(warp)) for warp in np.exp(np.linspace(-0.17, 0.17, 21))]
        white = np.random.default_rng(seed).standard_normal(_NOISE_SECONDS * SAMPLE_RATE_HZ)
        noise = (power_spectra(white) @ mel_filters()).numpy()
        self._flat_noise = noise / noise.mean(axis=0)

    def speech(self, example: Example, random: np.random.Generator, *, harsh: bool) -> tuple[Floats, Integers]:
        """Unless `harsh`, only the tempo, the voice and the colouring change."""
        samples = example.samples
        if harsh and random.random() < 0.25:
            samples = _reverberate(samples, random)
        if harsh and self._clipped_share and random.random() < self._clipped_share:
            rail = np.abs(samples).max() * np.float32(10 ** (-random.uniform(2, 18) / 20))
            samples = np.clip(samples, -rail, rail)
        hop_samples = round(HOP_SAMPLES * np.exp(random.uniform(-0.22, 0.22)))
        filters = self._filter_banks[int(random.triangular(0, 10.5, 21))]
        mel_power = (power_spectra(samples, hop_samples=hop_samples) @ filters).numpy()
        states = frame_states(example.labels, self._unit_index, frames=len(mel_power), hop_samples=hop_samples)
        mel_power, states = self._vary_margins(mel_power, states, random)

        mel_power = mel_power * _colouring(random, spread_db=4.0)
        level = speech_level(mel_power.sum(axis=1))
        if harsh and random.random() < 0.6:
            mel_power += self._noise(len(mel_power), random) * (level * _from_decibels(-random.uniform(8, 50)))
        if harsh and random.random() < 0.25:
            self._add_event(mel_power, states, level, random)
        if harsh and random.random() < 0.2:
            mel_power = _limit_band(mel_power, random)
        level = speech_level(mel_power.sum(axis=1)) * float(_from_decibels(random.normal(0, 3)))
        features = compress(mel_power, level=level)
        if harsh and random.random() < 0.7:
            _mask(features, random)
        return features, states

    def non_speech(self, random: np.random.Generator) -> tuple[Floats, Integers]:
        """Noise, hum or a knock with nobody speaking: all of it is pause, however loud."""
        frames = int(random.integers(40, 150))
        mel_power, states = self._noise(frames, random), np.zeros(frames, dtype=np.int64)
        if random.random() < 0.4:
            for band in random.uniform(0, MEL_BANDS, random.integers(1, 4)):
                tone = np.exp(-0.5 * np.square((np.arange(MEL_BANDS) - band) / 0.6))
                mel_power += (tone * _from_decibels(random.uniform(0, 70))).astype(np.float32)
        if random.random() < 0.4:
            self._add_event(mel_power, states, float(_from_decibels(random.uniform(20, 60))), random)
        return compress(mel_power, level=speech_level(mel_power.sum(axis=1))), states

    def _noise(self, frames: int, random: np.random.Generator) -> Floats:
        """Coloured noise of about unit power."""
        rows = (random.integers(len(self._flat_noise)) + np.arange(frames)) % len(self._flat_noise)
        colour = _colouring(random, spread_db=7.0)
        drift = 1 + random.uniform(0, 0.6) * np.sin(np.arange(frames) * random.uniform(0.01, 0.2))
        return np.asarray(self._flat_noise[rows] * (colour / colour.sum()) * drift[:, None], dtype=np.float32)

    def _add_event(self, mel_power: Floats, states: Integers, level: float, random: np.random.Generator) -> None:
        """Put a click or a breath into a pause, clear of the speech."""
        is_click = random.random() < 0.6
        frames = int(random.integers(2, 10) if is_click else random.integers(15, 45))
        span = frames + 16
        if len(states) < span:
            return
        places = np.flatnonzero(np.convolve(states != 0, np.ones(span), mode="valid") == 0)
        if len(places):
            first = random.choice(places) + 8
            envelope = np.exp(-6 * np.arange(frames) / frames) if is_click else np.hanning(frames) ** 2
            gain = level * _from_decibels(-random.uniform(0 if is_click else 15, 35))
            mel_power[first : first + frames] += self._noise(frames, random) * (envelope[:, None] * gain)

    @staticmethod
    def _vary_margins(mel_power: Floats, states: Integers, random: np.random.Generator) -> tuple[Floats, Integers]:
        """Trim the pauses at both ends, or lengthen them."""
        spoken = np.flatnonzero(states)
        if len(spoken):
            first = max(0, spoken[0] - random.integers(0, 50))
            last = spoken[-1] + random.integers(1, 50)
            mel_power, states = mel_power[first:last], states[first:last]
        if random.random() < 0.3:
            margins = (int(random.integers(40)), int(random.integers(40)))
            return np.pad(mel_power, (margins, (0, 0))), np.pad(states, margins)
        return mel_power, states
