"""Vector quantisation: an LBG codebook, and hard or fuzzy shares in its codes (Biem and Sugiyama 4.3)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch

from signal_server.features.arrays import Floats, Integers

_FUZZINESS = 1.6
_NEIGHBOURS = 6
_ITERATIONS = 8
_SPLIT = 0.1  # of a cell's spread


class Shares(NamedTuple):
    """For each frame, its nearest codes, and its share in each."""

    codes: Integers
    shares: Floats

    def likelihoods(self, outputs: Floats) -> Floats:
        """States by frames, from each state's probability of each code."""
        return np.asarray(np.einsum("sfk,fk->sf", outputs[:, self.codes], self.shares))


def squared_distances(vectors: Floats, codebook: Floats) -> Floats:
    vector_squares = (vectors**2).sum(axis=1)
    code_squares = (codebook**2).sum(axis=1)
    distances = vector_squares[:, None] - 2 * vectors @ codebook.T + code_squares
    return np.asarray(np.maximum(distances, 0))


def quantise(vectors: Floats, codebook: Floats, *, is_fuzzy: bool) -> Shares:
    distances = torch.from_numpy(squared_distances(vectors, codebook))
    nearest, codes = distances.topk(min(_NEIGHBOURS, len(codebook)) if is_fuzzy else 1, largest=False)
    weights = (nearest.double().numpy() + 1e-9) ** (-1 / (_FUZZINESS - 1))
    return Shares(codes.numpy(), weights / weights.sum(axis=1, keepdims=True))


def lbg_codebooks(vectors: Floats, *, seed: int = 0) -> Iterator[tuple[Floats, float]]:
    """Yield codebooks of 2, 4, 8... codes, each with its mean squared distortion. Every code is split, then moved."""
    random = np.random.default_rng(seed)
    codebook = vectors.mean(axis=0, keepdims=True)
    while True:
        nudges = (_SPLIT * vectors.std(axis=0) * random.standard_normal(codebook.shape)).astype(vectors.dtype)
        codebook = np.vstack([codebook + nudges, codebook - nudges])
        for _ in range(_ITERATIONS):
            distances = squared_distances(vectors, codebook)
            cells = distances.argmin(axis=1)
            errors = distances.min(axis=1)
            counts = np.bincount(cells, minlength=len(codebook))
            sums = torch.zeros(codebook.shape).index_add_(0, torch.from_numpy(cells), torch.from_numpy(vectors).float())
            codebook = (sums.numpy() / np.maximum(counts, 1)[:, None]).astype(vectors.dtype)
            # A code that nothing chose goes where the fit is worst.
            empty = np.flatnonzero(counts == 0)
            codebook[empty] = vectors[np.resize(np.argsort(-errors), len(empty))]
        yield codebook, float(squared_distances(vectors, codebook).min(axis=1).mean())
