"""What a microphone hears besides the speaker: other voices, recorded noises and music, all as mel powers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import HOP_SAMPLES, power_spectra, speech_level
from signal_server.features.mel_filters import mel_filters
from signal_server.training.examples import Example
from signal_server.training.spotter.invented_noises import invented_noise

_VOICE_POOL_SECONDS = 45 * 60
_VOICE_WARPS = (0.92, 1.0, 1.1)
# A few minutes of sounds would soon be known by heart, so each is also heard lower and slower, and higher and faster.
_SOUND_WARPS = (0.6, 0.8, 1.0, 1.3, 1.7)
_BABBLE_VOICES = range(3, 10)
_INVENTED_NOISES = 1500
_INVENTED_FRAMES = 400


class Sounds(NamedTuple):
    """Recordings with no speech in them."""

    noises: Sequence[Floats] = ()
    music: Sequence[Floats] = ()


def _at_unit_level(mel_power: Floats) -> Floats:
    return mel_power / np.float32(speech_level(mel_power.sum(axis=1)))


def _mel_power(samples: Floats, filters: torch.Tensor, *, speed: float = 1.0) -> Floats:
    return _at_unit_level((power_spectra(samples, hop_samples=round(HOP_SAMPLES * speed)) @ filters).numpy())


def _spoken_part(example: Example) -> Floats:
    spoken = example.spoken_labels
    if not spoken:
        return example.samples
    first, end = (
        round(seconds * SAMPLE_RATE_HZ) for seconds in (spoken[0].start_seconds, spoken[-1].end_seconds + 0.1)
    )
    return example.samples[first:end]


def excerpt(sound: Floats, length: int, random: np.random.Generator) -> Floats:
    """Frames or samples from a random place, going round if the sound ends."""
    return sound.take(random.integers(len(sound)) + np.arange(length), axis=0, mode="wrap")


class Background:
    """Each method returns frames by bands, at about the speech level."""

    def __init__(self, examples: Sequence[Example], sounds: Sounds, *, seed: int) -> None:
        order = np.random.default_rng(seed).permutation(len(examples))
        totals_seconds = np.cumsum([examples[index].seconds for index in order])
        chosen = order[: 1 + np.searchsorted(totals_seconds, _VOICE_POOL_SECONDS)]
        banks = [mel_filters(warp=warp) for warp in _VOICE_WARPS]
        self._voices = np.concatenate([_mel_power(_spoken_part(examples[n]), banks[n % len(banks)]) for n in chosen])

        warped = {warp: mel_filters(warp=warp) for warp in _SOUND_WARPS}
        self._noises, self._music = (
            [_mel_power(samples, filters, speed=warp) for samples in recordings for warp, filters in warped.items()]
            for recordings in sounds
        )
        self._seed = seed
        self._invented = dict[int, Floats]()

    def talker(self, frames: int, random: np.random.Generator) -> Floats:
        return excerpt(self._voices, frames, random)

    def babble(self, frames: int, random: np.random.Generator) -> Floats:
        voices = random.choice(_BABBLE_VOICES)
        return _at_unit_level(np.sum([self.talker(frames, random) for _ in range(voices)], axis=0))

    def noise(self, frames: int, random: np.random.Generator) -> Floats | None:
        return self._one_of(self._noises, frames, random)

    def invented(self, frames: int, random: np.random.Generator) -> Floats:
        """A mean power, with none of the grain of a real sound."""
        if (number := int(random.integers(_INVENTED_NOISES))) not in self._invented:
            self._invented[number] = invented_noise(_INVENTED_FRAMES, np.random.default_rng([self._seed, number]))
        return _at_unit_level(excerpt(self._invented[number], frames, random))

    def music(self, frames: int, random: np.random.Generator) -> Floats | None:
        return self._one_of(self._music, frames, random)

    @staticmethod
    def _one_of(recordings: Sequence[Floats], frames: int, random: np.random.Generator) -> Floats | None:
        if not recordings:
            return None
        return _at_unit_level(excerpt(recordings[int(random.integers(len(recordings)))], frames, random))
