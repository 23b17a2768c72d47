"""The paper's first pass: phonemes in context as Gaussian HMMs on 8 cepstra and the energy, with two derivatives."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import librosa
import numpy as np
from scipy.fft import dct

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.viterbi import viterbi
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats, Integers
from signal_server.features.filterbank import FFT_SAMPLES, power_spectra

TELEPHONE_HZ = (300, 3400)
STATES_A_PHONEME = 3
_MEL_BANDS = 24
_CEPSTRA = 8
_FLOOR_POWER = 1e-6  # of the loudest frame
_LEAST_VARIANCE = 0.05  # as a share of all frames' variance
_PASSES = 4  # without context, and as many with it
_NO_STATES = np.zeros(0, dtype=np.int64)


class Hypothesis(NamedTuple):
    word: int
    log_likelihood: float
    units: Integers
    edges: Integers  # in frames


@cache
def _mel_filters() -> Floats:
    low_hz, high_hz = TELEPHONE_HZ
    return librosa.filters.mel(sr=SAMPLE_RATE_HZ, n_fft=FFT_SAMPLES, n_mels=_MEL_BANDS, fmin=low_hz, fmax=high_hz).T


def cepstral_vectors(samples: Floats) -> Floats:
    """Frames by 27. The energy is against the loudest frame's, and derivatives span 5 frames."""
    power = power_spectra(samples).numpy() @ _mel_filters()
    power = power / power.sum(axis=1).max() + _FLOOR_POWER / _MEL_BANDS
    cepstra = dct(np.log(power), norm="ortho")[:, 1 : 1 + _CEPSTRA]
    static = np.column_stack([cepstra, np.log(power.sum(axis=1))])
    delta = librosa.feature.delta(static, width=5, axis=0, mode="nearest")
    delta_delta = librosa.feature.delta(static, width=5, order=2, axis=0, mode="nearest")
    return np.hstack([static, delta, delta_delta], dtype=np.float32)


class CepstralHmm:
    """Each word is a chain of states: a pause that may be left out, three for each phoneme, and another such pause."""

    def __init__(
        self, pronunciations: Sequence[Sequence[int]], vectors: Sequence[Floats], words: Sequence[int]
    ) -> None:
        """Viterbi training from a flat start. Words share their phonemes at first, and then each has its own."""
        chains = [[PAUSE_UNIT, *np.repeat(units, STATES_A_PHONEME), PAUSE_UNIT] for units in pronunciations]
        self._units = np.concatenate(chains)
        self._ends = np.cumsum([len(chain) for chain in chains])
        self._starts = np.array([0, *self._ends[:-1]])
        self._parts = np.concatenate([(np.arange(len(chain)) - 1) % STATES_A_PHONEME for chain in chains])
        is_pause = self._units == PAUSE_UNIT
        by_phoneme = np.where(is_pause, 0, self._units * STATES_A_PHONEME + self._parts)
        by_word = np.where(is_pause, 0, np.arange(len(is_pause)))
        paths = [self._even_path(word, len(own)) for own, word in zip(vectors, words, strict=True)]
        frames = np.vstack(vectors, dtype=np.float64)
        for tying in [by_phoneme] * _PASSES + [by_word] * _PASSES:
            self._estimate(frames, paths, tying)
            paths = [self._best_paths(own, word, word + 1, 1)[0][2] for own, word in zip(vectors, words, strict=True)]

    def nbest(self, vectors: Floats, count: int) -> list[Hypothesis]:
        """Best first. A word with more states than there are frames is left out."""
        return [self._hypothesis(*each) for each in self._best_paths(vectors, 0, len(self._ends), count)]

    def aligned(self, vectors: Floats, word: int) -> Hypothesis:
        return self._hypothesis(*self._best_paths(vectors, word, word + 1, 1)[0])

    def _even_path(self, word: int, frames: int) -> Integers:
        return np.linspace(self._starts[word], self._ends[word], frames, endpoint=False).astype(np.int64)

    def _estimate(self, frames: Floats, paths: Sequence[Integers], tying: Integers) -> None:
        """States with one number in `tying` share a Gaussian and a chance of staying."""
        classes = tying[np.concatenate(paths)]

        def means_of(values: Floats) -> Floats:
            sums = np.column_stack([np.bincount(classes, column, tying.max() + 1) for column in values.T])
            counts = np.bincount(classes, minlength=tying.max() + 1)[:, None]
            return np.asarray((sums + values.mean(axis=0)) / (counts + 1))[tying]  # an unseen state is average

        self.means = means_of(frames)
        self.variances = np.maximum(means_of(frames**2) - self.means**2, _LEAST_VARIANCE * frames.var(axis=0))
        stays = np.concatenate([np.append(np.diff(path) == 0, False) for path in paths])
        staying = means_of(stays[:, None])[:, 0]
        self.log_transitions = np.full((len(tying), len(tying)), -np.inf)
        np.fill_diagonal(self.log_transitions, np.log(staying))
        np.fill_diagonal(self.log_transitions[:, 1:], np.log1p(-staying))
        self.log_transitions[self._ends[:-1] - 1, self._ends[:-1]] = -np.inf

    def _best_paths(
        self, vectors: Floats, first_word: int, end_word: int, count: int
    ) -> list[tuple[int, float, Integers]]:
        """For the best of a range of words: its number, its log likelihood and its state at each frame."""
        offset = self._starts[first_word]
        own = slice(offset, self._ends[end_word - 1])
        starts = self._starts[first_word:end_word] - offset
        ends = self._ends[first_word:end_word] - offset
        means = self.means[own]
        precisions = 1 / self.variances[own]
        constants = (means**2 * precisions + np.log(2 * np.pi / precisions)).sum(axis=1)
        scores = vectors @ (means * precisions).T - (vectors**2 @ precisions.T + constants) / 2
        first = np.full(len(means), -np.inf)
        first[starts] = first[starts + 1] = 0
        transitions = np.ascontiguousarray(self.log_transitions[own, own])
        best, previous = viterbi(scores.astype(np.float32), transitions, first, _NO_STATES, _NO_STATES)
        last_states = np.where(best[-1, ends - 1] > best[-1, ends - 2], ends - 1, ends - 2)
        totals = best[-1, last_states]
        found = []
        for word in np.argsort(-totals)[: min(count, np.isfinite(totals).sum())]:
            backwards = [last_states[word]]
            for origins in previous[:0:-1]:
                backwards.append(origins[backwards[-1]])
            found.append((first_word + int(word), float(totals[word]), offset + np.array(backwards[::-1])))
        return found

    def _hypothesis(self, word: int, log_likelihood: float, path: Integers) -> Hypothesis:
        phoneme_numbers = (path - self._starts[word] - 1) // STATES_A_PHONEME
        edges = np.array([0, *np.flatnonzero(np.diff(phoneme_numbers)) + 1, len(path)])
        return Hypothesis(word, log_likelihood, self._units[path[edges[:-1]]], edges)
