"""Speaker diarisation by words: clusters a recording's phrases, and estimates how many people speak."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.speech.speakers_resegmentation import Resegmenter, centred, closeness, k_means
from signal_server.speech.speakers_voices import Voices

_MOST_ESTIMATED = 10
_RANDOM_STARTS = 24
_IMPROVED_STARTS = 5
_SAME_START_SHARE = 0.85
# Voices are compared on phrases that are long enough for the encoder, and are mostly one speaker's.
_SHORTEST_COMPARED_SECONDS = 0.6
_PURE_SHARE = 0.8
_FEWEST_COMPARED_PHRASES = 3
# One more speaker must explain the words better (in nats a second), and sound unlike the others. One person's
# moods can do either, so the product decides. A voice that is plainly another needs only to explain something.
_LEAST_GAIN_TIMES_DISTANCE = 0.45
_PLAIN_DISTANCE = 0.15
_UNKNOWN_DISTANCE = 0.02
_DISTANCE_WEIGHT = 30.0  # against the gain, in choosing among starts


class _Clustering(NamedTuple):
    speakers: Integers  # of each word
    gain: float  # over one speaker, in nats a second
    distance: float  # between the two closest voices


def find_speakers(voices: Voices, count: int = 0, check_active: Callable[[], None] = lambda: None) -> Integers:
    """A number for each word. There are at most `count` speakers, and with zero that is estimated."""
    clusterer = _Clusterer(voices, check_active)
    most = len(voices.phrase_embeddings)
    if count:
        return clusterer.best(min(count, most)).speakers
    found = _Clustering(np.zeros(len(voices.seconds), dtype=int), gain=0.0, distance=1.0)
    for tried in range(2, min(most, _MOST_ESTIMATED) + 1):
        more = clusterer.best(tried)
        gain = more.gain - found.gain
        if gain <= 0 or (more.distance < _PLAIN_DISTANCE and gain * more.distance < _LEAST_GAIN_TIMES_DISTANCE):
            break
        found = more
    return found.speakers


def _agreement(one: Integers, other: Integers, count: int) -> float:
    table = np.zeros((count, count))
    np.add.at(table, (one, other), 1)
    return float(min(table.max(axis=0).sum(), table.max(axis=1).sum()) / len(one))


class _Clusterer:
    def __init__(self, voices: Voices, check_active: Callable[[], None]) -> None:
        self._voices = voices
        self._check_active = check_active
        self._phrase_seconds: Floats = np.bincount(voices.phrases, voices.seconds).astype(float)
        self._points = centred(voices.phrase_embeddings, self._phrase_seconds)
        self._resegmenter = Resegmenter(voices)

    def best(self, count: int) -> _Clustering:
        """The tightest clusters often halve whoever speaks most, so several starts are improved and compared."""
        clusterings = []
        for start in self._starts(count):
            self._check_active()
            speakers, log_ratio = self._resegmenter.improved(start[self._voices.phrases], count)
            gain = log_ratio / float(self._voices.seconds.sum())
            clusterings.append(_Clustering(speakers, gain, self._least_distance(speakers, count)))
        return max(clusterings, key=lambda each: each.gain + _DISTANCE_WEIGHT * each.distance)

    def _starts(self, count: int) -> list[Integers]:
        """Clusterings of the phrases that differ from each other, the tightest first."""
        random = np.random.default_rng(0)
        scored = []
        for _ in range(_RANDOM_STARTS):
            scores = closeness(self._points, k_means(self._points, self._phrase_seconds, count, random))
            scored.append((float(scores.max(axis=1) @ self._phrase_seconds), scores.argmax(axis=1)))
        starts = list[Integers]()
        for _, start in sorted(scored, key=lambda pair: -pair[0]):
            if all(_agreement(start, other, count) < _SAME_START_SHARE for other in starts):
                starts.append(start)
        return starts[:_IMPROVED_STARTS]

    def _least_distance(self, speakers: Integers, count: int) -> float:
        """A cosine distance. No phrase is compared with itself, so that it does not grow as speech gets scarce."""
        seconds = np.zeros((len(self._phrase_seconds), count))
        np.add.at(seconds, (self._voices.phrases, speakers), self._voices.seconds)
        seconds *= seconds > np.maximum(_PURE_SHARE * self._phrase_seconds, _SHORTEST_COMPARED_SECONDS)[:, None]
        if np.count_nonzero(seconds, axis=0).min() < _FEWEST_COMPARED_PHRASES:
            return _UNKNOWN_DISTANCE
        sums = seconds.T @ self._voices.phrase_embeddings
        totals = seconds.sum(axis=0)
        with_itself = seconds.T @ seconds
        similarities = (sums @ sums.T - with_itself) / (np.outer(totals, totals) - with_itself)
        lengths = np.sqrt(np.diag(similarities).clip(min=1e-6))
        cosines = similarities / np.outer(lengths, lengths)
        np.fill_diagonal(cosines, 0)
        return float(1 - cosines.max())
