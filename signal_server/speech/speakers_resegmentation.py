"""Improves a guess at who said each word, with models of the speakers that are fitted to this recording alone.

A speaker's model is a mean embedding, and a mean cepstrum for each of a few kinds of sound. The cepstra know the
speaker's microphone and line as well as their voice, which the encoder was trained to ignore. Forward-backward then
weighs each word's evidence against the cost of changing speaker there.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled
from signal_server.speech.speakers_voices import Voices

_KINDS = 12
_KIND_WEIGHTS = np.array([1.5, 1.5, 1.2, 1, 1, 1, 0.7, 0.7], dtype=np.float32)  # low cepstra say what sound it is
_KIND_SHARPNESS = 1.0
_MOST_FITTED_FRAMES = 20_000
_K_MEANS_ROUNDS = 10
_LEAST_VARIANCE = 0.02
_WHITENING_FLOOR = 3.0  # times the mean variance
_EMBEDDING_WEIGHT = 90.0  # for each second
_CEPSTRUM_WEIGHT = 0.2  # for each frame
# A mean from less than this stays near the recording's own.
_PRIOR_SECONDS = 2.0
_PRIOR_FRAMES = 30.0
_FOLDS = 10  # a word is judged by models that have not heard its phrase, or a wrong guess would confirm itself
_ROUNDS = 6
# Negative log probabilities that the speaker is chosen anew.
_COST_AFTER_PAUSE = 0.5
_COST_WITHOUT_PAUSE = 5.5
_COST_AFTER_SENTENCE = 1.5
_PAUSE_SCALE_SECONDS = 0.07


class Labelling(NamedTuple):
    speakers: Integers  # of each word
    log_ratio: float  # how much better than one speaker they explain the words


def centred(embeddings: Floats, seconds: Floats) -> Floats:
    """Directions from the recording's mean voice."""
    return _of_length_one(embeddings - np.average(embeddings, axis=0, weights=seconds))


def _of_length_one(rows: Floats) -> Floats:
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-6))


def closeness(points: Floats, centres: Floats) -> Floats:
    """Points by centres: minus half the squared distance, but for a constant in each row."""
    return np.asarray(points @ centres.T - np.square(centres).sum(axis=1) / 2)


def k_means(points: Floats, weights: Floats, count: int, random: np.random.Generator) -> Floats:
    """The centres, from one random start. SciPy's takes no weights."""
    centres = points[random.choice(len(points), count, replace=count > len(points), p=weights / weights.sum())]
    for _ in range(_K_MEANS_ROUNDS):
        members = np.eye(count)[closeness(points, centres).argmax(axis=1)] * weights[:, None]
        centres = (members.T @ points / (members.sum(axis=0)[:, None] + 1e-9)).astype(points.dtype)
    return centres


def _without_wording(voices: Voices) -> Floats:
    """Neighbours mostly have one speaker, so the directions in which their embeddings differ are turned down."""
    directions = centred(voices.embeddings, voices.seconds)
    steps = np.diff(directions, axis=0)
    variances, axes = np.linalg.eigh(steps.T @ steps)
    return _of_length_one(directions @ axes / np.sqrt(variances + _WHITENING_FLOOR * variances.mean() + 1e-9))


def _cepstral_statistics(voices: Voices) -> tuple[Floats, Floats]:
    """For each word and kind of sound: its frames, and the sum of their whitened offsets from the kind's mean."""
    cepstra = voices.frame_cepstra
    cepstra = (cepstra - cepstra.mean(axis=0)) / (cepstra.std(axis=0) + 1e-6)
    shapes = cepstra[:, : len(_KIND_WEIGHTS)] * _KIND_WEIGHTS
    fitted = shapes[:: 1 + len(shapes) // _MOST_FITTED_FRAMES]
    scores = closeness(shapes, k_means(fitted, np.ones(len(fitted)), _KINDS, np.random.default_rng(0)))
    shares = np.exp(_KIND_SHARPNESS * (scores - scores.max(axis=1, keepdims=True)))
    shares /= shares.sum(axis=1, keepdims=True)
    offsets = cepstra - shares @ (shares.T @ cepstra / (shares.sum(axis=0)[:, None] + 1e-6))
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets))
    offsets = offsets @ (axes / np.sqrt(variances + _LEAST_VARIANCE))
    sums = [(shares[a:b].T @ offsets[a:b]).ravel() for a, b in pairwise([*voices.first_frames, len(offsets)])]
    return np.add.reduceat(shares, voices.first_frames), np.stack(sums)


@compiled("float64(float64[:, ::1], float64[::1], float64[:, ::1])")
def _forward_backward(scores: Floats, changes: Floats, posteriors: Floats) -> float:
    """Fill `posteriors`, and return the log likelihood. Before a word, any speaker may take over by `changes`."""
    words, count = scores.shape
    likelihoods = np.empty_like(scores)
    total = 0.0
    for word in range(words):
        best = scores[word].max()
        for speaker in range(count):
            before = posteriors[word - 1, speaker] if word else 1 / count
            likelihoods[word, speaker] = np.exp(scores[word, speaker] - best)
            prior = before * (1 - changes[word]) + changes[word] / count
            posteriors[word, speaker] = likelihoods[word, speaker] * prior
        scale = posteriors[word].sum()
        posteriors[word] /= scale
        total += best + np.log(scale)
    after = np.ones(count)
    for word in range(words - 1, 0, -1):
        after *= likelihoods[word]
        after /= after.sum()
        after *= 1 - changes[word]
        after += changes[word] / count
        posteriors[word - 1] *= after
        posteriors[word - 1] /= posteriors[word - 1].sum()
    return float(total)


class Resegmenter:
    """The embedding and each kind of sound is a block of columns, and each block has an amount of evidence."""

    def __init__(self, voices: Voices) -> None:
        frames, cepstral_sums = _cepstral_statistics(voices)
        seconds = voices.seconds[:, None]
        sums = np.hstack([_without_wording(voices) * seconds, cepstral_sums])
        amounts = np.hstack([seconds, frames])
        self._widths = np.array([voices.embeddings.shape[1]] + [voices.frame_cepstra.shape[1]] * _KINDS)
        self._weights = np.repeat([_EMBEDDING_WEIGHT] + [_CEPSTRUM_WEIGHT] * _KINDS, self._widths)
        self._priors = np.array([_PRIOR_SECONDS] + [_PRIOR_FRAMES] * _KINDS)
        folds = [np.flatnonzero(voices.phrases % _FOLDS == fold) for fold in range(_FOLDS)]
        self._folds = [(words, sums[words], amounts[words]) for words in folds]

        is_after_sentence = np.roll(voices.ends_sentence, 1) > 0
        highest = np.where(is_after_sentence, _COST_AFTER_SENTENCE, _COST_WITHOUT_PAUSE)
        nearness = np.exp(-voices.pauses_seconds / _PAUSE_SCALE_SECONDS)
        self._changes = np.exp(-(_COST_AFTER_PAUSE + (highest - _COST_AFTER_PAUSE) * nearness))

    def improved(self, speakers: Integers, count: int) -> Labelling:
        posteriors = np.eye(count)[speakers]
        log_ratio = 0.0
        for _ in range(_ROUNDS):
            log_ratio = _forward_backward(self._scores(posteriors), self._changes, posteriors)
        return Labelling(posteriors.argmax(axis=1), log_ratio)

    def _scores(self, posteriors: Floats) -> Floats:
        """Words by speakers: log likelihood ratios against the recording's mean voice."""
        fold_sums = np.stack([posteriors[words].T @ sums for words, sums, _ in self._folds])
        fold_amounts = np.stack([posteriors[words].T @ amounts for words, _, amounts in self._folds])
        other_amounts = fold_amounts.sum(axis=0) - fold_amounts + self._priors
        fold_means = (fold_sums.sum(axis=0) - fold_sums) / np.repeat(other_amounts, self._widths, axis=2)
        block_starts = np.cumsum(self._widths) - self._widths
        scores = np.zeros_like(posteriors)
        for (words, sums, amounts), means in zip(self._folds, fold_means, strict=True):
            weighted = means * self._weights
            squares = np.add.reduceat(means * weighted, block_starts, axis=1)
            scores[words] = sums @ weighted.T - amounts @ squares.T / 2
        return scores
