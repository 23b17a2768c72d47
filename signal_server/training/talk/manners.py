"""A speaker's own voice as it is in talk: drawn out, hurried, fading, soft, creaky or whispered. It is all speech."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import TypeAlias

import numpy as np
from scipy import interpolate, ndimage, signal

from signal_server.acoustic.labels import Label
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.training.examples import Example, retimed, to_pcm
from signal_server.training.talk.resynthesis import pulses, time_warped, with_source

Manner: TypeAlias = Callable[[Example, np.random.Generator], Example]

TALK_SHARE = 0.4  # of the recordings that are trained on
_SHORTEST_PAUSE_SECONDS = 0.05
_SHORTEST_VOWEL_SECONDS = 0.06
_MOST_VOWEL_CROSSINGS = 0.14  # of zero, for each sample
_QUIETEST_VOWEL = 0.25  # of the recording's RMS
_HELD_SECONDS = (0.12, 0.75)
_FILLER_SECONDS = (0.18, 0.7)
_CROSSFADE_SECONDS = 0.04
_DECAY_SECONDS = 0.08


def _index(seconds: float) -> int:
    return max(0, round(seconds * SAMPLE_RATE_HZ))


def _part(samples: Floats, label: Label) -> Floats:
    return samples[_index(label.start_seconds) : _index(label.end_seconds)]


def _is_sonorant(samples: Floats, least_rms: float) -> bool:
    if len(samples) < 2:
        return False
    crossings = np.mean(np.diff(samples > samples.mean()))
    return bool(crossings < _MOST_VOWEL_CROSSINGS and samples.std() > least_rms)


def sonorants(example: Example) -> list[Label]:
    """The vowels and nasals that are long enough to be held. They are told by ear, so any language will do."""
    samples = example.samples
    least_rms = _QUIETEST_VOWEL * float(samples.std())
    return [
        label
        for label in example.spoken_labels
        if label.end_seconds - label.start_seconds >= _SHORTEST_VOWEL_SECONDS
        and _is_sonorant(_part(samples, label), least_rms)
    ]


def _phrase_ends_seconds(example: Example) -> list[float]:
    spoken = example.spoken_labels
    return [
        label.end_seconds
        for label, following in zip_longest(spoken, spoken[1:])
        if following is None or following.start_seconds - label.end_seconds >= _SHORTEST_PAUSE_SECONDS
    ]


def _warped(example: Example, old_seconds: Sequence[float], new_seconds: Sequence[float]) -> Example:
    def moved(seconds: float) -> float:
        return float(np.interp(seconds, old_seconds, new_seconds))

    labels = [Label(each.unit, moved(each.start_seconds), moved(each.end_seconds)) for each in example.spoken_labels]
    return replace(example, pcm=to_pcm(time_warped(example.samples, old_seconds, new_seconds)), labels=labels)


def _wavering(samples: Floats, start_seconds: float, end_seconds: float, random: np.random.Generator) -> Floats:
    """No voice holds a pitch and a level as exactly as a repeated period does."""
    knots = np.linspace(_index(start_seconds), _index(end_seconds), 3 + int((end_seconds - start_seconds) / 0.09))
    places = np.arange(len(samples))
    delays, gains = (np.pad(random.normal(0, spread, len(knots) - 2), 1) for spread in (14, 0.12))
    delay = interpolate.CubicSpline(knots, delays)(places.clip(*knots[[0, -1]]))
    moved = ndimage.map_coordinates(samples, [places + delay], order=3)
    return np.asarray(moved * (1 + np.interp(places, knots, gains)), dtype=np.float32)


def _held(example: Example, label: Label, added_seconds: float, random: np.random.Generator) -> Example:
    """Its middle is stretched, and its transitions stay as quick as they were."""
    first, last = np.interp([0.3, 0.75], [0, 1], [label.start_seconds, label.end_seconds]).tolist()
    end = max(example.seconds, last)
    held = _warped(example, [0, first, last, end], [0, first, last + added_seconds, end + added_seconds])
    return replace(held, pcm=to_pcm(_wavering(held.samples, first, last + added_seconds, random)))


def _span(length: int, start_seconds: float, end_seconds: float) -> Floats:
    """One within the span and zero outside it, with a short slope between."""
    times = np.arange(length) / SAMPLE_RATE_HZ
    inside = np.minimum(times - start_seconds, end_seconds - times) / _CROSSFADE_SECONDS + 1
    return np.asarray(inside.clip(0, 1), dtype=np.float32)


def _softly(samples: Floats, loss_db: Floats, random: np.random.Generator) -> Floats:
    """A soft voice loses its high frequencies first."""
    pole = random.uniform(0.3, 0.85)
    dull = signal.lfilter([1 - pole], [1, -pole], samples)
    dullness = np.minimum(1, loss_db / 12)
    return np.asarray((samples + dullness * (dull - samples)) * 10 ** (-loss_db / 20), dtype=np.float32)


def creaked(samples: Floats, random: np.random.Generator) -> Floats:
    pitches_hz = np.full(len(samples), random.uniform(30, 75))
    creak = with_source(samples, pulses(pitches_hz, random, jitter=random.uniform(0.08, 0.3)))
    return np.asarray(creak * np.float32(10 ** (-random.uniform(2, 12) / 20)))


def drawn_out(example: Example, random: np.random.Generator) -> Example:
    """A vowel or a nasal is held, mostly before a pause, as when one looks for the next word."""
    if not (candidates := sonorants(example)):
        return example
    if random.random() < 0.6:
        end_seconds = random.choice(_phrase_ends_seconds(example))
        candidates = [each for each in candidates if each.end_seconds <= end_seconds][-2:] or candidates
    return _held(example, candidates[random.integers(len(candidates))], random.uniform(*_HELD_SECONDS), random)


def hurried(example: Example, random: np.random.Generator) -> Example:
    return _warped(example, [0, example.seconds], [0, example.seconds * random.uniform(0.68, 0.85)])


def fading(example: Example, random: np.random.Generator) -> Example:
    """The end of a phrase dies away."""
    times = np.arange(len(example.pcm)) / SAMPLE_RATE_HZ
    end_seconds = random.choice(_phrase_ends_seconds(example))
    start_seconds = end_seconds - random.uniform(0.2, 0.9)
    after_seconds = end_seconds + _SHORTEST_PAUSE_SECONDS
    loss_db = np.interp(times, [start_seconds, end_seconds, after_seconds], [0, random.uniform(8, 22), 0])
    return replace(example, pcm=to_pcm(_softly(example.samples, loss_db, random)))


def aside(example: Example, random: np.random.Generator) -> Example:
    """All up to the end of a phrase, or all after it, is said more softly."""
    end_seconds = random.choice(_phrase_ends_seconds(example)[:-1] or [example.seconds / 2])
    first_part = _span(len(example.pcm), 0, end_seconds)
    loss_db = random.uniform(6, 18) * (first_part if random.random() < 0.4 else 1 - first_part)
    return replace(example, pcm=to_pcm(_softly(example.samples, loss_db, random)))


def creaky(example: Example, random: np.random.Generator) -> Example:
    """The last vowels of a phrase creak."""
    end_seconds = random.choice(_phrase_ends_seconds(example))
    start_seconds = end_seconds - random.uniform(0.2, 1.2)
    samples = example.samples
    share = np.zeros(len(samples), dtype=np.float32)
    for label in sonorants(example):
        if start_seconds < label.end_seconds <= end_seconds:
            share = np.maximum(share, _span(len(samples), label.start_seconds + 0.02, label.end_seconds - 0.02))
    if not share.any():
        return example
    return replace(example, pcm=to_pcm(samples + share * (creaked(samples, random) - samples)))


def whispered(example: Example, random: np.random.Generator) -> Example:
    """Wholly, or with some voice left, which is breathy."""
    samples = example.samples
    breath = with_source(samples, random.standard_normal(len(samples), dtype=np.float32))
    without_voice_bar = signal.butter(2, random.uniform(300, 700), "highpass", fs=SAMPLE_RATE_HZ, output="sos")
    voice = 0.0 if random.random() < 0.4 else random.uniform(0.3, 1.0)
    return replace(example, pcm=to_pcm(signal.sosfilt(without_voice_bar, breath) + voice * samples))


def hesitating(example: Example, random: np.random.Generator) -> Example:
    """One of its vowels is also held alone after a phrase, as in "uh", or with the nasal after it, as in "um"."""
    if not (candidates := sonorants(example)):
        return example
    number = int(random.integers(len(candidates)))
    chosen = candidates[number : number + 2]
    if chosen[-1].start_seconds - chosen[0].end_seconds > 0.001 or random.random() < 0.5:
        chosen = chosen[:1]
    filler = _alone(example, chosen)
    for label in reversed(filler.labels):
        filler = _held(filler, label, random.uniform(*_FILLER_SECONDS) / len(chosen), random)
    sound = creaked(filler.samples, random) if random.random() < 0.25 else filler.samples
    sound = sound * signal.windows.tukey(len(sound), 0.1) * (example.samples.std() / (sound.std() + 1e-9))
    loss_db = np.linspace(random.uniform(-4, 9), random.uniform(0, 14), len(sound))
    place_seconds = random.choice([example.spoken_labels[0].start_seconds, *_phrase_ends_seconds(example)])
    return with_sound(example, _softly(sound, loss_db.clip(0), random), filler.labels, place_seconds, random)


def _alone(example: Example, labels: Sequence[Label]) -> Example:
    start_seconds = labels[0].start_seconds
    pcm = example.pcm[_index(start_seconds) : _index(labels[-1].end_seconds)]
    return replace(example, pcm=pcm, labels=retimed(labels, shift_seconds=-start_seconds))


def with_sound(
    example: Example, sound: Floats, labels: Sequence[Label], place_seconds: float, random: np.random.Generator
) -> Example:
    """The `sound`, which has these `labels`, is put in at a place between phonemes, with a short pause on each side."""
    before, after = (_index(seconds) for seconds in random.uniform(0.0, 0.25, size=2))
    samples = example.samples
    spoken = example.spoken_labels
    earlier = [label for label in spoken if label.start_seconds + label.end_seconds < 2 * place_seconds]
    later = spoken[len(earlier) :]
    if earlier:  # the phrase dies away first
        place_seconds = min(place_seconds + _DECAY_SECONDS, later[0].start_seconds if later else example.seconds)
    inserted = np.pad(sound, (before, after + _index(0.04)))
    # The recording's own hiss goes on under it, or the network would learn the join.
    frames = np.resize(samples, (max(1, len(samples) // 320), 320))
    inserted = inserted + with_source(
        np.resize(frames[frames.std(axis=1).argmin()], len(inserted)),
        random.standard_normal(len(inserted), dtype=np.float32),
    )
    own = retimed(labels, shift_seconds=place_seconds + before / SAMPLE_RATE_HZ)
    later = retimed(later, shift_seconds=len(inserted) / SAMPLE_RATE_HZ)
    place = min(_index(place_seconds), len(samples))
    joined = np.concatenate([samples[:place], inserted, samples[place:]])
    return replace(example, pcm=to_pcm(joined), labels=[*earlier, *own, *later])


# In the order in which they are applied, each with its share of the recordings that are made into talk.
_MANNERS: list[tuple[Manner, float]] = [
    (hurried, 0.2),
    (drawn_out, 0.4),
    (hesitating, 0.3),
    (creaky, 0.25),
    (whispered, 0.06),
    (fading, 0.35),
    (aside, 0.15),
]


def as_talk(example: Example, random: np.random.Generator) -> Example:
    for manner, share in _MANNERS:
        if example.spoken_labels and random.random() < share:
            example = manner(example, random)
    return example
