"""Trains the codebooks and the phonemes' HMMs of TDNN-HMM."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from signal_server.features.arrays import Floats
from signal_server.papers.vector_quantisation import Shares, lbg_codebooks, quantise
from signal_server.papers.word_decoders.hmm import table_name
from signal_server.training.examples import Example
from signal_server.training.tables.baum_welch import STATES, Hmm, train_hmm
from sonayomi_wire.search_options import CODEBOOK_SIZES

_CODEBOOK_FRAMES = 40_000


def codebooks_of(vectors: Sequence[Floats]) -> Iterator[tuple[Floats, float]]:
    """From 2 codes up to the largest size."""
    frames = np.concatenate(vectors)
    chosen = np.random.default_rng(0).permutation(len(frames))[:_CODEBOOK_FRAMES]
    return islice(lbg_codebooks(frames[chosen]), CODEBOOK_SIZES[-1].bit_length() - 1)


def labelled_tokens(
    examples: Sequence[Example], vectors: Sequence[Floats], codebook: Floats, *, is_fuzzy: bool
) -> dict[str, list[Shares]]:
    """By unit. One with fewer frames than an HMM has states is widened."""
    tokens = defaultdict[str, list[Shares]](list)
    for example, frames in zip(examples, vectors, strict=True):
        codes, shares = quantise(frames, codebook, is_fuzzy=is_fuzzy)
        for label in example.labels:
            first, end = label.frames.start, label.frames.stop
            if end - first < STATES - 1:
                first -= 1
            first = max(0, min(first, len(codes) - STATES))
            end = max(end, first + STATES)
            if len(codes[first:end]) >= STATES:
                tokens[label.unit].append(Shares(codes[first:end], shares[first:end]))
    return tokens


def train_hmms(tokens: dict[str, list[Shares]], units: Sequence[str], codes: int) -> list[Hmm]:
    return [train_hmm(tokens.get(unit, ()), codes) for unit in units]


def hmm_tables(examples: Sequence[Example], vectors: Sequence[Floats], units: Sequence[str]) -> dict[str, Floats]:
    tables: dict[str, Floats] = {}
    for codebook, _ in codebooks_of(vectors):
        for is_fuzzy in (False, True) if (size := len(codebook)) in CODEBOOK_SIZES else ():
            hmms = train_hmms(labelled_tokens(examples, vectors, codebook, is_fuzzy=is_fuzzy), units, size)
            outputs, stays = (np.array(column, dtype=np.float32) for column in zip(*hmms, strict=True))
            name = table_name(size, is_fuzzy=is_fuzzy)
            tables |= {f"codebook-{size}": codebook, f"{name}-outputs": outputs, f"{name}-stays": stays}
    return tables
