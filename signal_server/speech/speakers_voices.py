"""Describes the voice in each word of a recording, and in each phrase: a run of words that lasts about a second."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.fft import dct

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats, Integers
from signal_server.speech.speakers_encoder import FRAME_SAMPLES, WINDOW_SAMPLES, mel_powers, voice_encoder

_FRAME_SECONDS = FRAME_SAMPLES / SAMPLE_RATE_HZ
_LONGEST_WORD_SECONDS = 2.0  # the rest of a longer one is not heard
_PHRASE_FRAMES = 100
_PHRASE_PAUSE_SECONDS = 0.2
_CEPSTRA = 28
_POWER_FLOOR = 3e-6  # of the words' mean power


class SpokenWord(NamedTuple):
    start_seconds: float
    end_seconds: float
    ends_sentence: bool = False


class Voices(NamedTuple):
    """Each array has a row for each word, unless its name says otherwise."""

    seconds: Floats
    pauses_seconds: Floats  # before it
    ends_sentence: Floats  # 1 or 0
    embeddings: Floats
    first_frames: Integers
    frame_cepstra: Floats
    phrases: Integers  # the number of its phrase
    phrase_embeddings: Floats


class VoiceCollector:
    """Takes a recording's words a few hundred at a time, and keeps none of their sound."""

    def __init__(self) -> None:
        self.words: list[SpokenWord] = []
        self._powers: list[Floats] = []
        self._embeddings: list[Floats] = []
        self._phrase_sizes: list[int] = []
        self._phrase_embeddings: list[Floats] = []

    def add(self, words: Sequence[SpokenWord], read: Callable[[int, int], Floats]) -> None:
        """`read` gives the samples from one number to another, or as many of them as there are."""
        powers = [_powers_of(word, read) for word in words]
        phrases = _phrases(words, [len(each) for each in powers])
        encoder = voice_encoder()
        self.words += words
        self._powers += powers
        self._embeddings.append(encoder.embed(powers))
        self._phrase_sizes += map(len, phrases)
        self._phrase_embeddings.append(encoder.embed([np.concatenate(powers[p.start : p.stop]) for p in phrases]))

    def voices(self) -> Voices:
        frames = np.array([len(powers) for powers in self._powers])
        pauses = [abs(word.start_seconds - before.end_seconds) for before, word in pairwise(self.words)]
        powers = np.concatenate(self._powers)
        levels = np.log(powers + _POWER_FLOOR * powers.sum(axis=1).mean())
        return Voices(
            seconds=frames * _FRAME_SECONDS,
            pauses_seconds=np.array([0.0, *pauses]),
            ends_sentence=np.array([word.ends_sentence for word in self.words], dtype=float),
            embeddings=np.concatenate(self._embeddings),
            first_frames=np.cumsum(frames) - frames,
            frame_cepstra=dct(levels, norm="ortho")[:, :_CEPSTRA],
            phrases=np.repeat(np.arange(len(self._phrase_sizes)), self._phrase_sizes),
            phrase_embeddings=np.concatenate(self._phrase_embeddings),
        )


def _powers_of(word: SpokenWord, read: Callable[[int, int], Floats]) -> Floats:
    seconds = min(word.end_seconds - word.start_seconds, _LONGEST_WORD_SECONDS)
    count = WINDOW_SAMPLES + FRAME_SAMPLES * max(0, round(seconds / _FRAME_SECONDS) - 1)
    first = max(0, round(word.start_seconds * SAMPLE_RATE_HZ) - (WINDOW_SAMPLES - FRAME_SAMPLES) // 2)
    samples = read(first, first + count)
    return mel_powers(np.pad(samples, (0, count - len(samples))))


def _phrases(words: Sequence[SpokenWord], frames: Sequence[int]) -> list[range]:
    """A phrase ends wherever the speaker is likely to change, so that most have one voice."""
    firsts = [0] if words else []
    for number, (before, word) in enumerate(pairwise(words), start=1):
        is_after_pause = abs(word.start_seconds - before.end_seconds) > _PHRASE_PAUSE_SECONDS
        if is_after_pause or before.ends_sentence or sum(frames[firsts[-1] : number]) >= _PHRASE_FRAMES:
            firsts.append(number)
    return [range(first, end) for first, end in pairwise([*firsts, len(words)])]
