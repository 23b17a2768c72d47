"""Networks of sub-phonetic units. A state is a set of alternative units that may repeat, and a word a row of states."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled
from signal_server.papers.discovery.takes import Take
from signal_server.papers.vector_quantisation import Shares

_PRIOR_FRAMES = 4.0
_SKIP = -8.0  # a quick take may have fewer frames than its word has states


class Heard(NamedTuple):
    take: Take
    units: Shares


@compiled("f8(f8[:, ::1], i8[::1], i8[::1])")
def best_path(scores: Floats, chain: Integers, places: Integers) -> float:
    """`scores` is states by frames. Return the best score through the chain, and fill in each frame's place in it."""
    frames = scores.shape[1]
    best = np.empty((frames, len(chain)))
    origins = np.zeros((frames, len(chain)), dtype=np.int64)
    for frame in range(frames):
        arriving = -np.inf if frame else 0.0
        origin = 0
        for place in range(len(chain)):
            staying = best[frame - 1, place] if frame else -np.inf
            best[frame, place] = max(staying, arriving) + scores[chain[place], frame]
            origins[frame, place] = place if staying >= arriving else origin
            arriving, origin = (staying, place) if staying >= arriving + _SKIP else (arriving + _SKIP, origin)
    ends = best[-1] + _SKIP * np.arange(len(chain) - 1, -1, -1)
    place = ends.argmax()
    for frame in range(frames - 1, -1, -1):
        places[frame] = place
        place = origins[frame, place]
    return float(ends.max())


class Networks(NamedTuple):
    chains: Mapping[str, Integers]  # each word's states
    outputs: Floats  # states by units

    def places(self, heard: Heard) -> Integers:
        """For each frame, its place in its word's chain."""
        chain = self.chains[heard.take.word]
        places = np.empty(len(heard.units.codes), dtype=np.int64)
        best_path(
            np.ascontiguousarray(np.log(heard.units.likelihoods(self.outputs[chain]))), np.arange(len(chain)), places
        )
        return places

    def recognise(self, heard: Heard) -> str:
        scores = np.ascontiguousarray(np.log(heard.units.likelihoods(self.outputs)))
        places = np.empty(scores.shape[1], dtype=np.int64)
        return max(self.chains, key=lambda word: best_path(scores, self.chains[word], places))

    def accuracy(self, takes: Sequence[Heard]) -> float:
        """The share of takes that get their own word's transcription."""
        return float(np.mean([self.recognise(heard) == heard.take.word for heard in takes]))


def fitted(
    chains: Mapping[str, Integers], takes: Sequence[Heard], places: Sequence[Integers], *, units: int, rounds: int
) -> tuple[Networks, list[Integers]]:
    """Count the units in each state and align again, in turn."""
    states = 1 + max(int(chain.max()) for chain in chains.values())
    codes = np.concatenate([heard.units.codes for heard in takes])
    shares = np.concatenate([heard.units.shares for heard in takes])
    for _ in range(rounds):
        owners = np.concatenate([chains[heard.take.word][own] for heard, own in zip(takes, places, strict=True)])
        cells = owners[:, None] * units + codes
        counts = np.bincount(cells.ravel(), shares.ravel(), states * units)
        smoothed = counts.reshape(states, -1) + _PRIOR_FRAMES / units
        networks = Networks(chains, smoothed / smoothed.sum(axis=1, keepdims=True))
        places = [networks.places(heard) for heard in takes]
    return networks, list(places)


def word_networks(
    takes: Sequence[Heard], *, units: int, frames_a_state: float = 3.0
) -> tuple[Networks, list[Integers]]:
    """Each word has states of its own. They start evenly spread."""
    chains = {}
    states = 0
    for word in dict.fromkeys(heard.take.word for heard in takes):
        frames = np.median([len(heard.take.cepstra) for heard in takes if heard.take.word == word])
        chains[word] = states + np.arange(max(2, round(frames / frames_a_state)))
        states += len(chains[word])
    lengths = ((len(heard.take.cepstra), len(chains[heard.take.word])) for heard in takes)
    return fitted(
        chains, takes, [np.arange(frames) * size // frames for frames, size in lengths], units=units, rounds=5
    )
