"""Single words through a telephone's band: `en-digits`, and the commonest words cut out of `en-phrases`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import signal

from benchmarks.common.page import Bench
from benchmarks.methods.common import labelled, shipped
from benchmarks.methods.rescoring.cepstral_hmm import STATES_A_PHONEME, TELEPHONE_HZ, cepstral_vectors
from signal_server.acoustic.states import PAUSE
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.measuring.spectrogram import Spectrogram
from signal_server.papers.rescoring.cues import signal_cues
from signal_server.training.examples import Example

DIGITS = "en-digits"
PHRASES = "en-phrases"
_WORDS = 36
_MOST_PAUSE_SECONDS = 0.1
_TELEPHONE_FILTER = signal.butter(6, TELEPHONE_HZ, "bandpass", fs=SAMPLE_RATE_HZ, output="sos")


class Token(NamedTuple):
    """One word, said once."""

    word: int
    speaker: str
    corpus: str
    split: str
    vectors: Floats
    cues: Floats


class Cut(NamedTuple):
    said: tuple[str, ...]
    pronunciations: Sequence[tuple[str, ...]]
    samples: Floats


def cut_words(example: Example) -> Iterator[Cut]:
    """At the labels' times, with a little of any pause beside each word."""
    labels = example.labels
    spoken = [number for number, label in enumerate(labels) if label.unit != PAUSE]
    samples = signal.sosfilt(_TELEPHONE_FILTER, example.samples).astype(np.float32)
    for word in example.words:
        coming = tuple(labels[number].unit for number in spoken)
        said = max((units for units in word if coming[: len(units)] == units), key=len)
        first = spoken[0]
        last = spoken[len(said) - 1]
        spoken = spoken[len(said) :]
        start_seconds = labels[first].start_seconds
        end_seconds = labels[last].end_seconds
        if first and labels[first - 1].unit == PAUSE:
            start_seconds = max(labels[first - 1].start_seconds, start_seconds - _MOST_PAUSE_SECONDS)
        if last + 1 < len(labels) and labels[last + 1].unit == PAUSE:
            end_seconds = min(labels[last + 1].end_seconds, end_seconds + _MOST_PAUSE_SECONDS)
        own = slice(round(start_seconds * SAMPLE_RATE_HZ), round(end_seconds * SAMPLE_RATE_HZ))
        yield Cut(said, word, samples[own])


def telephone_words(bench: Bench) -> tuple[list[list[int]], list[Token]]:
    """Each word's commonest pronunciation, as units, and its tokens. The digits come first. Homophones are one word."""
    cuts = [
        (name, split, example.speaker, cut)
        for name in (DIGITS, PHRASES)
        for split in ("train", "dev", "test")
        for example in labelled(bench, name, split)
        for cut in cut_words(example)
    ]
    counts = Counter(cut.said for _, split, _, cut in cuts if split == "train")
    usual = [max(cut.pronunciations, key=counts.__getitem__) for *_, cut in cuts]
    digits = sorted({word for word, (name, *_) in zip(usual, cuts, strict=True) if name == DIGITS})
    others = sorted(set(usual) - set(digits), key=lambda word: (-counts[word], word))
    vocabulary = [*digits, *others][:_WORDS]
    tokens = []
    for word, (name, split, speaker, cut) in zip(usual, cuts, strict=True):
        if word not in vocabulary:
            continue
        vectors = cepstral_vectors(cut.samples)
        if len(vectors) >= STATES_A_PHONEME * len(word):
            cues = signal_cues(Spectrogram(cut.samples), len(vectors))
            tokens.append(Token(vocabulary.index(word), speaker, name, split, vectors, cues))
    units = shipped("en").units
    return [[units.index(unit) for unit in word] for word in vocabulary], tokens
