"""Trains a left-to-right discrete HMM (Biem and Sugiyama 3.3): every state loops, and a token leaves the last."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled
from signal_server.papers.vector_quantisation import Shares

STATES = 3
_ITERATIONS = 7


class Hmm(NamedTuple):
    outputs: Floats  # states by codes
    stays: Floats  # for each state


@compiled("f8(f8[:, :], f8[::1], f8[:, :])")
def forward_backward(likelihoods: Floats, stays: Floats, occupancy: Floats) -> float:
    """Return one token's log likelihood, and fill in each state's probability at each frame."""
    states, frames = likelihoods.shape
    total = 0.0
    behind = np.zeros(states)
    for frame in range(frames):
        for state in range(states):
            arriving = 1.0 * (state == 0) if frame == 0 else occupancy[state, frame - 1] * stays[state]
            if frame and state:
                arriving += occupancy[state - 1, frame - 1] * (1 - stays[state - 1])
            occupancy[state, frame] = arriving * likelihoods[state, frame]
        scale = occupancy[:, frame].sum() + 1e-300
        occupancy[:, frame] /= scale
        total += np.log(scale)
    total += np.log(occupancy[-1, -1] * (1 - stays[-1]) + 1e-300)
    behind[-1] = 1.0
    for frame in range(frames - 1, -1, -1):
        occupancy[:, frame] *= behind
        occupancy[:, frame] /= occupancy[:, frame].sum() + 1e-300
        seen = behind * likelihoods[:, frame]
        behind = seen * stays
        behind[:-1] += seen[1:] * (1 - stays[:-1])
        behind /= behind.sum() + 1e-300
    return float(total)


def log_likelihood(hmm: Hmm, token: Shares) -> float:
    likelihoods = token.likelihoods(hmm.outputs).astype(np.float64)
    return forward_backward(likelihoods, hmm.stays.astype(np.float64), np.empty(likelihoods.shape))


def train_hmm(tokens: Sequence[Shares], codes: int, *, prior_frames: float = 0.3, iterations: int = _ITERATIONS) -> Hmm:
    """Every state starts with the tokens' own frequencies of codes. `prior_frames` are spread over all codes.

    A token must have a frame for each state. With no token, the model is flat.
    """
    if not tokens:
        return Hmm(np.full((STATES, codes), 1 / codes), np.full(STATES, 0.5))
    frames = Shares(*(np.concatenate(column) for column in zip(*tokens, strict=True)))
    edges: Integers = np.cumsum([0, *(len(token.codes) for token in tokens)])

    def frequencies(weights: Floats) -> Floats:
        counts = np.bincount(frames.codes.ravel(), weights.ravel(), minlength=codes) + prior_frames / codes
        return np.asarray(counts / counts.sum())

    hmm = Hmm(np.tile(frequencies(frames.shares), (STATES, 1)), np.full(STATES, 0.5))
    for _ in range(iterations):
        likelihoods = frames.likelihoods(hmm.outputs)
        occupancy = np.empty(likelihoods.shape)
        for first, end in pairwise(edges):
            forward_backward(likelihoods[:, first:end], hmm.stays, occupancy[:, first:end])
        weights = occupancy / (likelihoods + 1e-300)
        credit = weights[..., None] * hmm.outputs[:, frames.codes] * frames.shares
        outputs = np.array([frequencies(each) for each in credit])
        # Each token leaves each state once, so all its other frames there are stays.
        stays = 1 - len(tokens) / occupancy.sum(axis=1)
        hmm = Hmm(outputs, np.clip(stays, 0.01, 0.99))
    return hmm
