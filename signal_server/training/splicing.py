"""Speech with joins whose times are known, because they were made."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.labels import Label
from signal_server.acoustic.states import PAUSE
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.training.examples import Example, to_pcm
from signal_server.training.talk.manners import creaked

_PIECES = 8
_PIECE_PHONEMES = range(3, 7)
_MOST_TRIMMED_SHARE = 0.3  # of a piece's outer phonemes, where they already turn towards their old neighbours
_FADE_SECONDS = (0.005, 0.09)
_PAUSE_SECONDS = 0.2
_ATTACK_SHARE = 0.2
_ATTACK_SECONDS = (0.02, 0.09)
_ATTACK_LOSS_DB = (0.0, 30.0)
_ATTACK_MARGIN_SAMPLES = 400  # resynthesis is rough at its ends
_ABRUPT_FADE_SAMPLES = 160
_UNSAID_SHARE = 0.05


class _Piece(NamedTuple):
    samples: Floats
    labels: list[Label]
    following: str  # the unit that came next in its recording


def _piece(example: Example, random: np.random.Generator) -> _Piece | None:
    count = int(random.choice(_PIECE_PHONEMES))
    first = int(random.integers(max(1, len(example.labels) - count)))
    labels = example.labels[first : first + count]
    if len(labels) < count or any(label.unit == PAUSE for label in labels):
        return None
    opening, closing = (each.end_seconds - each.start_seconds for each in (labels[0], labels[-1]))
    start = labels[0].start_seconds + opening * random.uniform(0, _MOST_TRIMMED_SHARE)
    end = labels[-1].end_seconds - closing * random.uniform(0, _MOST_TRIMMED_SHARE)
    samples = example.samples[round(start * SAMPLE_RATE_HZ) : round(end * SAMPLE_RATE_HZ)]
    own = [Label(x.unit, max(0, x.start_seconds - start), min(end, x.end_seconds) - start) for x in labels]
    following = example.labels[first + count].unit if first + count < len(example.labels) else PAUSE
    return _Piece(samples, own, following)


def _glottal_attack(samples: Floats, opening: Label, random: np.random.Generator) -> Floats:
    """Creak with the formants of a piece's first sound. At its faintest it is the silence before a late voice."""
    length = round(random.uniform(*_ATTACK_SECONDS) * SAMPLE_RATE_HZ)
    head = samples[: max(_ABRUPT_FADE_SAMPLES, round(opening.end_seconds / 2 * SAMPLE_RATE_HZ))]
    held = np.resize(np.concatenate([head, head[::-1]]), length + 2 * _ATTACK_MARGIN_SAMPLES)
    gain = 10 ** (-random.uniform(*_ATTACK_LOSS_DB) / 20)
    return np.asarray(gain * creaked(held, random)[_ATTACK_MARGIN_SAMPLES:-_ATTACK_MARGIN_SAMPLES], np.float32)


def _faded_into(sound: Floats, samples: Floats, fade: int) -> Floats:
    rising = np.linspace(0, 1, fade, dtype=np.float32)
    overlap = sound[-fade:] * np.sqrt(1 - rising) + samples[:fade] * np.sqrt(rising)
    return np.concatenate([sound[:-fade], overlap, samples[fade:]])


def spliced(
    examples: Sequence[Example], random: np.random.Generator, sonorants: Collection[str] = ()
) -> tuple[Example, list[float]]:
    """Runs of phonemes from these labelled recordings, each fading into the next, and the middle of each fade.

    As between real words, some of the `sonorants` begin with a glottal attack, and some joins have a label that
    was not said. Without them, certainty never meets the boundaries that are hardest to place.
    """
    pieces = (_piece(examples[number], random) for number in random.integers(len(examples), size=4 * _PIECES))
    sound = np.zeros(round(_PAUSE_SECONDS * SAMPLE_RATE_HZ), np.float32)
    labels = list[Label]()
    joins = []
    unsaid = PAUSE
    for samples, own, following in list(filter(None, pieces))[:_PIECES]:
        edges = (*labels[-1:], own[0])
        fade_seconds = min(random.uniform(*_FADE_SECONDS), *((x.end_seconds - x.start_seconds) / 2 for x in edges))
        fade = max(1, round(fade_seconds * SAMPLE_RATE_HZ))
        if labels and own[0].unit in sonorants and random.random() < _ATTACK_SHARE:
            fade = min(_ABRUPT_FADE_SAMPLES, len(samples))
            sound = _faded_into(sound, _glottal_attack(samples, own[0], random), fade)
        start_seconds = (len(sound) - fade) / SAMPLE_RATE_HZ
        join_seconds = start_seconds + fade / 2 / SAMPLE_RATE_HZ
        sound = _faded_into(sound, samples, fade)
        joins += [join_seconds] if labels else []
        if labels and unsaid != PAUSE and random.random() < _UNSAID_SHARE:
            labels.append(Label(unsaid, join_seconds, join_seconds))
        placed = [Label(x.unit, start_seconds + x.start_seconds, start_seconds + x.end_seconds) for x in own]
        labels += [Label(placed[0].unit, join_seconds, placed[0].end_seconds), *placed[1:]]
        unsaid = following
    return Example(to_pcm(np.pad(sound, (0, round(_PAUSE_SECONDS * SAMPLE_RATE_HZ)))), labels, "", ""), joins
