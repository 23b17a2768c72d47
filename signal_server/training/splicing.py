"""Speech with joins whose times are known, because they were made."""

from collections.abc import Sequence

import numpy as np

from signal_server.acoustic.labels import Label
from signal_server.acoustic.states import PAUSE
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.training.examples import Example, to_pcm

_PIECES = 8
_PIECE_PHONEMES = range(3, 7)
_MOST_TRIMMED_SHARE = 0.3  # of a piece's outer phonemes, where they already turn towards their old neighbours
_FADE_SECONDS = (0.005, 0.09)
_PAUSE_SECONDS = 0.2


def _piece(example: Example, random: np.random.Generator) -> tuple[Floats, list[Label]] | None:
    count = int(random.choice(_PIECE_PHONEMES))
    first = int(random.integers(max(1, len(example.labels) - count)))
    labels = example.labels[first : first + count]
    if len(labels) < count or any(label.unit == PAUSE for label in labels):
        return None
    opening, closing = (each.end_seconds - each.start_seconds for each in (labels[0], labels[-1]))
    start = labels[0].start_seconds + opening * random.uniform(0, _MOST_TRIMMED_SHARE)
    end = labels[-1].end_seconds - closing * random.uniform(0, _MOST_TRIMMED_SHARE)
    samples = example.samples[round(start * SAMPLE_RATE_HZ) : round(end * SAMPLE_RATE_HZ)]
    return samples, [Label(x.unit, max(0, x.start_seconds - start), min(end, x.end_seconds) - start) for x in labels]


def spliced(examples: Sequence[Example], random: np.random.Generator) -> tuple[Example, list[float]]:
    """Runs of phonemes from these labelled recordings, each fading into the next, and the middle of each fade."""
    pieces = (_piece(examples[number], random) for number in random.integers(len(examples), size=4 * _PIECES))
    sound = np.zeros(round(_PAUSE_SECONDS * SAMPLE_RATE_HZ), np.float32)
    labels = list[Label]()
    joins = []
    for samples, own in list(filter(None, pieces))[:_PIECES]:
        edges = (*labels[-1:], own[0])
        fade_seconds = min(random.uniform(*_FADE_SECONDS), *((x.end_seconds - x.start_seconds) / 2 for x in edges))
        fade = max(1, round(fade_seconds * SAMPLE_RATE_HZ))
        rising = np.linspace(0, 1, fade, dtype=np.float32)
        start_seconds = (len(sound) - fade) / SAMPLE_RATE_HZ
        sound[-fade:] = sound[-fade:] * np.sqrt(1 - rising) + samples[:fade] * np.sqrt(rising)
        sound = np.concatenate([sound, samples[fade:]])
        joins += [start_seconds + fade_seconds / 2] if labels else []
        placed = [Label(x.unit, start_seconds + x.start_seconds, start_seconds + x.end_seconds) for x in own]
        labels += [Label(placed[0].unit, start_seconds + fade_seconds / 2, placed[0].end_seconds), *placed[1:]]
    return Example(to_pcm(np.pad(sound, (0, round(_PAUSE_SECONDS * SAMPLE_RATE_HZ)))), labels, "", ""), joins
