"""Turns a studio recording into what a phone or a laptop in some room might have heard."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats, Integers
from signal_server.features.filterbank import HOP_SAMPLES, MEL_BANDS, compress, power_spectra, speech_level
from signal_server.features.mel_filters import mel_filters
from signal_server.training.examples import Example, frame_states, retimed, to_pcm
from signal_server.training.spotter import distortions
from signal_server.training.spotter.background import Background, excerpt
from signal_server.training.spotter.distortions import colouring, from_decibels
from signal_server.training.talk.manners import TALK_SHARE, as_talk
from signal_server.training.talk.vocal_sounds import VOCAL_SOUND_SHARE, vocal_sound, with_vocal_sound

EXCERPT_SECONDS = 3.5  # of a longer recording, so that a batch holds many voices
_HISS_SECONDS = 60
_LOG_WARPS = np.arange(-0.16, 0.31, 0.02)  # the top of the range makes a woman's vocal tract a child's
BABBLE_SHARE = 0.2
# For each kind of background: the share of recordings that get it, and how far under the speech it lies.
_BACKGROUNDS_DB = {
    "babble": (BABBLE_SHARE, 1, 20),
    "talker": (0.12, 10, 24),
    "noise": (0.08, 1, 22),
    "invented": (0.15, 2, 20),
    "music": (0.05, 5, 22),
}
_PROXIMITY_SHARE = 0.3
_QUIET_TURN_SHARE = 0.2  # of recordings with no other voice: a speaker further from the microphone is still speech
_QUIET_TURN_DB = (3, 14)


def _excerpt_of(example: Example, random: np.random.Generator) -> Example:
    """Some whole phonemes in a row, and a random part of any pause on each side."""
    if not (spoken := example.spoken_labels):
        return example
    spare_seconds = max(0.0, spoken[-1].end_seconds - spoken[0].start_seconds - EXCERPT_SECONDS)
    from_seconds = spoken[0].start_seconds + np.clip(random.uniform(-1, spare_seconds + 1), 0, spare_seconds)
    starts = [label.start_seconds for label in spoken]
    first = min(int(np.searchsorted(starts, from_seconds)), len(spoken) - 1)
    end = max(first + 1, int(np.searchsorted(starts, from_seconds + EXCERPT_SECONDS)))

    before_seconds, after_seconds = random.uniform(0, 1.2 if random.random() < 0.12 else 0.4, 2)
    earliest = spoken[first - 1].end_seconds if first else 0.0
    latest = spoken[end].start_seconds if end < len(spoken) else example.seconds
    start_seconds = max(earliest, spoken[first].start_seconds - before_seconds)
    end_seconds = min(latest, spoken[end - 1].end_seconds + after_seconds)
    pcm = example.pcm[round(start_seconds * SAMPLE_RATE_HZ) : round(end_seconds * SAMPLE_RATE_HZ) + 1]
    labels = retimed(spoken[first:end], shift_seconds=-start_seconds)
    return replace(example, pcm=pcm, labels=labels) if len(pcm) else example


def _mask(features: Floats, random: np.random.Generator) -> None:
    """Hide a few bands and a few moments, so that no single cue is relied on."""
    for _ in range(2):
        first = random.integers(MEL_BANDS)
        hidden = features[:, first : first + random.integers(1, 9)]
        hidden[:] = hidden.mean()
    for _ in range(random.poisson(len(features) / 110)):
        first = random.integers(len(features))
        features[first : first + random.integers(1, 5)] = 0.0


def _background_shares(babble_share: float) -> dict[str, float]:
    """The other kinds, and having none, share the rest in their usual proportions."""
    usual = {kind: share for kind, (share, _, _) in _BACKGROUNDS_DB.items()}
    usual["none"] = 1 - sum(usual.values())
    scale = (1 - babble_share) / (1 - BABBLE_SHARE)
    return {kind: babble_share if kind == "babble" else share * scale for kind, share in usual.items()}


class Augmenter:
    """Makes features and frame labels, with random tempo, vocal tract, room, channel and background."""

    def __init__(
        self,
        unit_index: Mapping[str, int],
        background: Background,
        *,
        seed: int,
        clipped_share: float,
        babble_share: float = BABBLE_SHARE,
    ) -> None:
        self._unit_index = unit_index
        self._background = background
        self._clipped_share = clipped_share
        self._background_shares = _background_shares(babble_share)
        self._filter_banks = [mel_filters(warp=float(warp)) for warp in np.exp(_LOG_WARPS)]
        white = np.random.default_rng(seed).standard_normal(_HISS_SECONDS * SAMPLE_RATE_HZ)
        hiss = (power_spectra(white) @ mel_filters()).numpy()
        self._flat_hiss = hiss / hiss.mean(axis=0)
        self._beating = (self._flat_hiss - 1) * np.float32(2**-0.5)

    def speech(self, example: Example, random: np.random.Generator, *, harsh: bool) -> tuple[Floats, Integers]:
        """Unless `harsh`, only the tempo, the voice and the colouring change."""
        example = _excerpt_of(example, random)
        if harsh and random.random() < TALK_SHARE:
            example = as_talk(example, random)
        if harsh and random.random() < VOCAL_SOUND_SHARE:
            example = with_vocal_sound(example, random)
        samples = self._distorted(example.samples, random) if harsh else example.samples

        hop_samples = round(HOP_SAMPLES * np.exp(random.uniform(-0.22, 0.22)))
        log_warp = random.uniform(0.12, _LOG_WARPS[-1]) if random.random() < 0.06 else random.triangular(-0.16, 0, 0.16)
        filters = self._filter_banks[np.abs(_LOG_WARPS - log_warp).argmin()]
        mel_power = (power_spectra(samples, hop_samples=hop_samples) @ filters).numpy()
        states = frame_states(example.labels, self._unit_index, frames=len(mel_power), hop_samples=hop_samples)
        if random.random() < 0.25:
            margins = (int(random.integers(40)), int(random.integers(40)))
            mel_power = np.pad(mel_power, (margins, (0, 0)))
            states = np.pad(states, margins)
        mel_power = mel_power * colouring(random, spread_db=4.0)
        if random.random() < _PROXIMITY_SHARE:
            mel_power *= distortions.proximity(random)

        level_error_db = random.normal(0, 2)
        if harsh:
            kind = random.choice(list(self._background_shares), p=list(self._background_shares.values()))
            mel_power = self._in_surroundings(mel_power, states, kind, random)
            if kind not in ("babble", "talker") and random.random() < _QUIET_TURN_SHARE:
                level_error_db = random.uniform(*_QUIET_TURN_DB)
        features = compress(mel_power, level=speech_level(mel_power.sum(axis=1)) * float(from_decibels(level_error_db)))
        if harsh and random.random() < 0.4:
            _mask(features, random)
        return features, states

    def vocal_sound(self, example: Example, random: np.random.Generator) -> tuple[Floats, Integers]:
        """A laugh, a cough or a breath of this speaker's, with no speech beside it to show how loud speech is."""
        if not (made := vocal_sound(example, random)):
            return self.non_speech(random)
        return self.speech(replace(example, pcm=to_pcm(made[0]), labels=[]), random, harsh=True)

    def non_speech(self, random: np.random.Generator) -> tuple[Floats, Integers]:
        """Music, noise, a crowd, hum or a knock with nobody speaking: all of it is pause, however loud."""
        frames = int(random.integers(40, 200))
        kind = random.choice(["music", "noise", "invented", "babble", "hiss"], p=[0.4, 0.15, 0.15, 0.05, 0.25])
        states = np.zeros(frames, dtype=np.int64)
        mel_power = self._behind(kind, frames, random) if kind in _BACKGROUNDS_DB else None
        if mel_power is None:
            mel_power = self._hiss(frames, random)
            for band in random.uniform(0, MEL_BANDS, random.integers(1, 4)) if random.random() < 0.4 else ():
                tone = np.exp(-0.5 * np.square((np.arange(MEL_BANDS) - band) / 0.6))
                mel_power += (tone * from_decibels(random.uniform(0, 70))).astype(np.float32)
            if random.random() < 0.4:
                self._add_event(mel_power, states, float(from_decibels(random.uniform(20, 60))), random)
        level = speech_level(mel_power.sum(axis=1)) * float(from_decibels(random.uniform(-3, 8)))
        return compress(mel_power, level=level), states

    def _distorted(self, samples: Floats, random: np.random.Generator) -> Floats:
        if random.random() < 0.2:
            samples = distortions.reverberated(samples, random)
        if random.random() < 0.05:
            samples = distortions.coarsely_coded(samples, random)
        return distortions.clipped(samples, random) if random.random() < self._clipped_share else samples

    def _in_surroundings(self, mel_power: Floats, states: Integers, kind: str, random: np.random.Generator) -> Floats:
        level = speech_level(mel_power.sum(axis=1))
        frames = len(mel_power)
        if kind in _BACKGROUNDS_DB and (behind := self._behind(kind, frames, random)) is not None:
            behind *= level * from_decibels(-random.uniform(*_BACKGROUNDS_DB[kind][1:]))
            mel_power = self._mixed(mel_power, behind, random)
        if random.random() < 0.4:
            hiss = self._hiss(frames, random) * (level * from_decibels(-random.uniform(6, 50)))
            mel_power = self._mixed(mel_power, hiss, random)
        if random.random() < 0.25:
            self._add_event(mel_power, states, level, random)
        return distortions.band_limited(mel_power, random) if random.random() < 0.15 else mel_power

    def _behind(self, kind: str, frames: int, random: np.random.Generator) -> Floats | None:
        """None for a kind of sound that this run has no recordings of."""
        plain: Floats | None = getattr(self._background, kind)(frames, random)
        if plain is None:
            return None
        if kind == "invented":
            plain = plain * excerpt(self._flat_hiss, frames, random)
        elif kind == "babble":  # its voices beat against each other too, so it has some of the grain of noise
            plain = plain * (1 + random.uniform(0.4, 0.9) * (excerpt(self._flat_hiss, frames, random) - 1))
        coloured = plain * colouring(random, spread_db=3.0 if kind in ("babble", "talker") else 6.0)
        return np.asarray(coloured * np.float32(plain.sum() / (coloured.sum() + 1e-20)), dtype=np.float32)

    def _mixed(self, one: Floats, other: Floats, random: np.random.Generator) -> Floats:
        """Waves add, not powers: two sounds in one band also beat against each other."""
        beating = excerpt(self._beating, len(one), random).clip(-0.95, 0.95)
        return np.asarray(one + other + 2 * np.sqrt(one * other) * beating, dtype=np.float32)

    def _hiss(self, frames: int, random: np.random.Generator) -> Floats:
        """Coloured noise of about unit power."""
        colour = colouring(random, spread_db=8.0)
        drift = 1 + random.uniform(0, 0.6) * np.sin(np.arange(frames) * random.uniform(0.01, 0.2))
        return np.asarray(
            excerpt(self._flat_hiss, frames, random) * (colour / colour.sum()) * drift[:, None], np.float32
        )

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
            gain = level * from_decibels(-random.uniform(0 if is_click else 15, 35))
            mel_power[first : first + frames] += self._hiss(frames, random) * (envelope[:, None] * gain)
