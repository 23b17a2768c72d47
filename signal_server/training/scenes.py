"""Recordings as a microphone might have heard them. The encoder reads audio, so this is all done to the samples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import soxr
from scipy import signal

from signal_server.acoustic.labels import Label
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import HOP_SAMPLES, speech_level
from signal_server.training.examples import Example, retimed, to_pcm
from signal_server.training.spotter import distortions
from signal_server.training.spotter.background import Sounds, excerpt
from signal_server.training.talk.manners import TALK_SHARE, as_talk
from signal_server.training.talk.vocal_sounds import VOCAL_SOUND_SHARE, vocal_sound, with_vocal_sound

# For each kind of background: the share of recordings that get it, and how far under the speech it lies.
_BACKGROUNDS_DB = {
    "noise": (0.09, 3, 22),
    "music": (0.04, 5, 22),
    "hiss": (0.16, 8, 40),
}
_BABBLE_DB = (3, 18)
_BABBLE_VOICES = range(3, 9)
_SLOWEST = 1.12
_WHOLE_PAUSES_SHARE = 0.15  # the others lose most of the silence at their ends, which costs as much as speech
_KEPT_PAUSE_SECONDS = (0.0, 0.35)
_REVERBERATED_SHARE = 0.13
_TELEPHONE_SHARE = 0.12
_CLIPPED_SHARE = 0.08
_TELEPHONE_BAND = signal.butter(4, (300, 3400), "bandpass", fs=SAMPLE_RATE_HZ, output="sos")
_NON_SPEECH_SECONDS = (0.5, 5.0)


def _at_unit_level(samples: Floats) -> Floats:
    frames = np.resize(samples, (max(1, len(samples) // HOP_SAMPLES), HOP_SAMPLES))
    return np.asarray(samples / speech_level(frames.var(axis=1)) ** 0.5, dtype=np.float32)


def _trimmed(example: Example, random: np.random.Generator) -> Example:
    spoken = example.spoken_labels
    if not spoken or random.random() < _WHOLE_PAUSES_SHARE:
        return replace(example, labels=spoken)
    before_seconds, after_seconds = random.uniform(*_KEPT_PAUSE_SECONDS, size=2)
    first = max(0, round((spoken[0].start_seconds - before_seconds) * SAMPLE_RATE_HZ))
    end = round((spoken[-1].end_seconds + after_seconds) * SAMPLE_RATE_HZ)
    return replace(example, pcm=example.pcm[first:end], labels=retimed(spoken, shift_seconds=-first / SAMPLE_RATE_HZ))


class Scenes:
    """`talkers` make the babble."""

    def __init__(self, talkers: Sequence[Example], sounds: Sounds, *, babble_share: float) -> None:
        self._talkers = talkers
        self._sounds = sounds
        self._backgrounds_db = {"babble": (babble_share, *_BABBLE_DB), **_BACKGROUNDS_DB}

    def of_speech(self, examples: Sequence[Example], random: np.random.Generator) -> Example:
        """The examples one after another, at another speed, and often in a room or a noise."""
        parts: list[Floats] = []
        labels: list[Label] = []
        for whole in examples:
            example = _trimmed(whole, random)
            if random.random() < TALK_SHARE:
                example = as_talk(example, random)
            if random.random() < VOCAL_SOUND_SHARE:
                example = with_vocal_sound(example, random)
            slowness = _SLOWEST ** random.triangular(-1, 0, 1)
            elapsed_seconds = sum(map(len, parts)) / SAMPLE_RATE_HZ
            labels += retimed(example.labels, shift_seconds=elapsed_seconds, slowness=slowness)
            parts.append(_at_unit_level(soxr.resample(example.samples, SAMPLE_RATE_HZ, SAMPLE_RATE_HZ * slowness)))
        samples = self._in_surroundings(np.concatenate(parts), random)
        return replace(examples[0], pcm=to_pcm(samples), labels=labels)

    def without_speech(self, random: np.random.Generator) -> Example:
        talker = self._talkers[int(random.integers(len(self._talkers)))]
        if random.random() < 0.55 and (made := vocal_sound(talker, random)):
            alone = np.pad(made[0], random.integers(SAMPLE_RATE_HZ // 3, size=2))
            return Example(to_pcm(self._in_surroundings(alone, random)), [], "", "")
        length = round(random.uniform(*_NON_SPEECH_SECONDS) * SAMPLE_RATE_HZ)
        kind = random.choice(["music", "noise", "hiss"], p=[0.5, 0.35, 0.15])
        return Example(to_pcm(self._background(kind, length, random)), [], "", "")

    def _in_surroundings(self, samples: Floats, random: np.random.Generator) -> Floats:
        if random.random() < _REVERBERATED_SHARE:
            samples = _at_unit_level(distortions.reverberated(samples, random))
        shares = np.array([share for share, _, _ in self._backgrounds_db.values()])
        shares = np.append(shares, max(0.0, 1 - shares.sum()))
        kind = random.choice([*self._backgrounds_db, "none"], p=shares / shares.sum())
        if kind != "none":
            gain = 10 ** (-random.uniform(*self._backgrounds_db[kind][1:]) / 20)
            samples = samples + gain * self._background(kind, len(samples), random)
        tilt = random.triangular(-0.7, 0, 0.7)
        samples = signal.lfilter([1, tilt], [1], samples)
        if random.random() < _TELEPHONE_SHARE:
            samples = signal.sosfilt(_TELEPHONE_BAND, samples)
        samples = samples.astype(np.float32)
        return distortions.clipped(samples, random) if random.random() < _CLIPPED_SHARE else samples

    def _background(self, kind: str, length: int, random: np.random.Generator) -> Floats:
        """Hiss stands in for a kind that this run has no recordings of."""
        if kind == "babble":
            numbers = random.integers(len(self._talkers), size=random.choice(_BABBLE_VOICES))
            talkers = (_trimmed(self._talkers[number], random) for number in numbers)
            voices = [excerpt(_at_unit_level(talker.samples), length, random) for talker in talkers]
            return _at_unit_level(np.sum(voices, axis=0))
        recordings = {"noise": self._sounds.noises, "music": self._sounds.music}.get(kind)
        if not recordings:
            return _at_unit_level(signal.lfilter([1], [1, -random.uniform(0, 0.97)], random.standard_normal(length)))
        # A few minutes of sounds would soon be known by heart, so each is heard at many speeds.
        speed = 1.6 ** random.uniform(-1, 1)
        recording = recordings[int(random.integers(len(recordings)))]
        played = excerpt(recording, round(length * speed) + 1, random)
        return _at_unit_level(np.resize(soxr.resample(played, SAMPLE_RATE_HZ * speed, SAMPLE_RATE_HZ), length))
