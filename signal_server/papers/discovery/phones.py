"""Level II: each word is divided into phones, and phones that sound alike share one network (section 4.3)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.papers.discovery.networks import Heard, Networks, fitted, word_networks
from signal_server.papers.discovery.segmentation import best_division, distortions
from signal_server.papers.vector_quantisation import squared_distances

STATES = 2  # in a phone's network
_PHONE_PRICE = 5.0
Spellings = Mapping[str, tuple[int, ...]]  # each word's phones, or its phonemes


class Phones(NamedTuple):
    spellings: Spellings
    networks: Networks
    places: list[Integers]  # for each frame of each take, its place in its word's chain of states

    def means(self, takes: Sequence[Heard]) -> tuple[Floats, Floats]:
        """Each phone's mean cepstra, and its frames."""
        owners = np.concatenate(
            [self.networks.chains[x.take.word][own] // STATES for x, own in zip(takes, self.places, strict=True)]
        )
        return _means(np.vstack([heard.take.cepstra for heard in takes]), owners, len(self.networks.outputs) // STATES)


def _means(vectors: Floats, owners: Integers, size: int) -> tuple[Floats, Floats]:
    sums = np.zeros((size, vectors.shape[1]))
    counts = np.bincount(owners, minlength=size) + 1e-9
    np.add.at(sums, owners, vectors)
    return sums / counts[:, None], counts


def with_spellings(spellings: Spellings, takes: Sequence[Heard], places: Sequence[Integers], *, units: int) -> Phones:
    chains = {}
    for word, phones in spellings.items():
        first_states = STATES * np.array(phones)
        chains[word] = (first_states[:, None] + np.arange(STATES)).ravel()
    return Phones(spellings, *fitted(chains, takes, places, units=units, rounds=3))


def separate_phones(takes: Sequence[Heard], *, units: int) -> Phones:
    """A word's average course is cut where it changes most. No two words share a phone yet."""
    networks, places = word_networks(takes, units=units)
    owners = np.concatenate([networks.chains[heard.take.word][own] for heard, own in zip(takes, places, strict=True)])
    means, _ = _means(np.vstack([heard.take.cepstra for heard in takes]), owners, len(networks.outputs))
    spellings = {}
    new_places = {}
    phones = 0
    for word, chain in networks.chains.items():
        edges = best_division(distortions(means[chain], False), price=_PHONE_PRICE, shortest=STATES)
        lengths = [end - first for first, end in pairwise(edges)]
        spellings[word] = tuple(range(phones, phones + len(lengths)))
        phones += len(lengths)
        states_within = [STATES * np.arange(length) // length for length in lengths]
        new_places[word] = np.concatenate([STATES * phone + states for phone, states in enumerate(states_within)])
    moved = [new_places[heard.take.word][own] for heard, own in zip(takes, places, strict=True)]
    return with_spellings(spellings, takes, moved, units=units)


def renamed(spellings: Spellings, names: Integers) -> Spellings:
    return {word: tuple(names[list(phones)].tolist()) for word, phones in spellings.items()}


def keeps_words_apart(spellings: Spellings) -> bool:
    """No two words are spelled alike, and nothing follows itself, which no boundary could show."""
    is_doubled = any(one == other for symbols in spellings.values() for one, other in pairwise(symbols))
    return len(set(spellings.values())) == len(spellings) and not is_doubled


def agglomerate(
    means: Floats, frames: Floats, is_allowed: Callable[[Integers], bool]
) -> Iterator[tuple[float, Integers]]:
    """Join the nearest two groups that may be joined, again and again.

    Yield their distance, as a share of the usual one between any two, and each original's group.
    """
    means = means.copy()
    frames = frames.copy()
    groups = np.arange(len(means))
    distances = np.sqrt(squared_distances(means, means))
    usual = np.median(distances[np.triu_indices(len(means), 1)]) + 1e-9
    np.fill_diagonal(distances, np.inf)
    while np.isfinite(distance := distances.min()):
        kept, joined = np.unravel_index(distances.argmin(), distances.shape)
        trial = np.where(groups == joined, kept, groups)
        if not is_allowed(trial):
            distances[kept, joined] = distances[joined, kept] = np.inf
            continue
        groups = trial
        means[kept] = np.average(means[[kept, joined]], axis=0, weights=frames[[kept, joined]])
        frames[kept] += frames[joined]
        is_barred = np.isinf(distances[kept]) | np.isinf(distances[joined])  # what either could not join, both cannot
        from_kept = np.linalg.norm(means - means[kept], axis=1)
        distances[kept] = distances[:, kept] = np.where(is_barred, np.inf, from_kept)
        distances[joined] = distances[:, joined] = np.inf
        yield float(distance / usual), np.unique(groups, return_inverse=True)[1]


def merged_within(reach: float, means: Floats, frames: Floats, is_allowed: Callable[[Integers], bool]) -> Integers:
    groups: Integers = np.arange(len(means))
    for distance, coarser in agglomerate(means, frames, is_allowed):
        if distance > reach:
            break
        groups = coarser
    return groups


def shared_phones(separate: Phones, takes: Sequence[Heard], *, reach: float, units: int) -> Phones:
    def is_allowed(trial: Integers) -> bool:
        return keeps_words_apart(renamed(separate.spellings, trial))

    means, frames = separate.means(takes)
    groups = merged_within(reach, means, frames, is_allowed)
    return with_spellings(renamed(separate.spellings, groups), takes, separate.places, units=units)
