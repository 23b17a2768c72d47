"""TDNN-HMM (Biem and Sugiyama): the network's outputs are quantised, and discrete HMMs verify the phonemes."""

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.features.arrays import Floats
from signal_server.papers.vector_quantisation import quantise
from signal_server.papers.word_decoders.verifying import Verifier

_WORD_COST = 22.0
_BEAM = 200.0  # a code that a state has never seen costs much
_BIGRAM_WEIGHT = 2.5


def network_outputs(scores: FrameScores) -> Floats:
    """The fourth root of each state's probability: plain Euclidean distance would lose all but the strongest."""
    return np.asarray(np.exp(scores.log_probability / 4), dtype=np.float32)


def table_name(size: int, *, is_fuzzy: bool) -> str:
    return f"hmm-{'fuzzy' if is_fuzzy else 'hard'}-{size}"


def hmm_verifier(model: Model, scores: FrameScores, *, size: int, is_fuzzy: bool, is_phoneme_loop: bool) -> Verifier:
    name = table_name(size, is_fuzzy=is_fuzzy)
    outputs = model.table(f"{name}-outputs")
    stays = model.table(f"{name}-stays").astype(np.float64)
    frames = quantise(network_outputs(scores), model.table(f"codebook-{size}"), is_fuzzy=is_fuzzy)
    rows = np.ascontiguousarray(np.log(frames.likelihoods(outputs.reshape(-1, size))), dtype=np.float32)
    edges = np.arange(0, stays.size + 1, stays.shape[1])
    loops = np.log(np.column_stack([stays.ravel(), 1 - stays.ravel()]))
    if not is_phoneme_loop:
        return Verifier(rows, edges, loops, word_cost=_WORD_COST, beam=_BEAM)
    bigram = _BIGRAM_WEIGHT * model.bigram.astype(np.float64)
    bigram[PAUSE_UNIT] = bigram[:, PAUSE_UNIT] = 0.0  # the search passes over pauses
    return Verifier(rows, edges, loops, bigram=bigram)
