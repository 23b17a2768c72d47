"""Level I: sub-phonetic units, which are clusters of segments (section 4.2)."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Floats
from signal_server.papers.discovery.segmentation import best_division, distortions, regression_vectors
from signal_server.papers.discovery.takes import Take
from signal_server.papers.vector_quantisation import Shares, lbg_codebooks, quantise

_PRICES = (2.0, 4.0, 8.0)
_DOUBLINGS = range(5, 8)  # 32, 64 and 128 units


def _segments(take: Take, price: float) -> tuple[Floats, list[int]]:
    edges = best_division(distortions(np.ascontiguousarray(take.cepstra), True), price=price)
    return regression_vectors(take.cepstra, edges), edges


class Units(NamedTuple):
    price: float  # of one more segment, in squared error
    codebook: Floats

    def of(self, take: Take) -> Shares:
        """Each frame has its segment's shares in the units."""
        vectors, edges = _segments(take, self.price)
        codes, shares = quantise(vectors, self.codebook, is_fuzzy=True)
        return Shares(codes.repeat(np.diff(edges), axis=0), shares.repeat(np.diff(edges), axis=0))


def unit_hypotheses(takes: Sequence[Take], *, seed: int) -> Iterator[Units]:
    """Finer and coarser segments, and fewer and more units. Level II's success chooses among them."""
    for price in _PRICES:
        vectors = np.vstack([_segments(take, price)[0] for take in takes])
        for codebook, _ in islice(lbg_codebooks(vectors, seed=seed), _DOUBLINGS.start - 1, _DOUBLINGS.stop - 1):
            yield Units(price, codebook)
