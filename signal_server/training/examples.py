"""Labelled recordings, and their labels as one sub-phoneme state a frame."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_server.acoustic.labels import Label
from signal_server.acoustic.states import PAUSE, front_state, rear_state
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats, Integers


@dataclass(frozen=True)
class Example:
    pcm: NDArray[np.int16]  # half the memory of floats: a whole corpus is held at once
    labels: Sequence[Label]
    speaker: str
    corpus: str
    words: Sequence[Sequence[tuple[str, ...]]] = ()  # where no times are given: each word's pronunciations
    weight: float = 1.0  # of its corpus, against that corpus's share of the speech

    @property
    def seconds(self) -> float:
        return len(self.pcm) / SAMPLE_RATE_HZ

    @property
    def spoken_labels(self) -> list[Label]:
        return [label for label in self.labels if label.unit != PAUSE]

    @property
    def unit_names(self) -> set[str]:
        return {label.unit for label in self.labels}.union(*(units for word in self.words for units in word))

    @property
    def samples(self) -> Floats:
        return self.pcm.astype(np.float32) / np.float32(32768)


def to_pcm(samples: Floats) -> NDArray[np.int16]:
    """Scale to the full 16-bit range, so that a quiet recording loses nothing."""
    peak = max(float(np.abs(samples).max()), 1e-9)
    return np.round(samples * (32767 / peak)).astype(np.int16)


def retimed(labels: Sequence[Label], *, shift_seconds: float = 0.0, slowness: float = 1.0) -> list[Label]:
    return [
        Label(each.unit, each.start_seconds * slowness + shift_seconds, each.end_seconds * slowness + shift_seconds)
        for each in labels
    ]


def frame_states(labels: Sequence[Label], unit_index: Mapping[str, int], *, frames: int, hop_samples: int) -> Integers:
    """Give the first half of each label its unit's front state and the second half its rear state."""
    states = np.zeros(frames, dtype=np.int64)
    frames_per_second = SAMPLE_RATE_HZ / hop_samples
    start = 0
    for label in labels:
        start = max(start, round(label.start_seconds * frames_per_second))
        end = max(round(label.end_seconds * frames_per_second), start + (0 if label.unit == PAUSE else 2))
        middle = (start + end) // 2
        states[start:middle] = front_state(unit_index[label.unit])
        states[middle:end] = rear_state(unit_index[label.unit])
        start = end
    return states


def sampling_weights(examples: Sequence[Example]) -> Floats:
    """Keep each corpus's share of the speech, but within it lift the speakers who have little."""
    speaker_samples: Counter[tuple[str, str]] = Counter()
    for example in examples:
        speaker_samples[example.corpus, example.speaker] += len(example.pcm)
    lengths = np.array([len(example.pcm) for example in examples], dtype=np.float64)
    weights = np.array([speaker_samples[example.corpus, example.speaker] ** -0.45 for example in examples])
    corpora = np.array([example.corpus for example in examples])
    for corpus in np.unique(corpora):
        members = corpora == corpus
        weights[members] *= lengths[members].sum() / (weights * lengths)[members].sum()
    weights *= [example.weight for example in examples]
    return np.asarray(weights / weights.sum())
