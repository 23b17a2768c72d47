"""What a path pays for a pause between two words, and for leaving a word out. Costs are natural logs."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.features.arrays import Floats

_PAUSE_COST = 3.0
_SKIP_COST = 15.0
_SKIP_COST_A_PHONEME = 14.0
# Some of a long word always fits by chance, so at the full rate it would be squeezed in though nobody said it.
_FIRST_PHONEMES = 3
_SKIP_COST_A_LATER_PHONEME = 4.0
_KEPT_WORD_SKIP_COST = 1e4
_CORRECTED_WORD_SKIP_COST = 1e7


def skip_costs(lexicon: Lexicon, numbers: Sequence[int]) -> Floats:
    """For each of these words of the lexicon."""
    keeps_every_word = lexicon.transcript.keeps_every_word
    base = _KEPT_WORD_SKIP_COST if keeps_every_word else _SKIP_COST
    lengths = lexicon.lengths(numbers)
    first = np.minimum(lengths, _FIRST_PHONEMES)
    costs = base + _SKIP_COST_A_PHONEME * first + _SKIP_COST_A_LATER_PHONEME * (lengths - first)
    is_optional = [
        lexicon.is_optional(number) or (lexicon.is_tag(number) and not keeps_every_word) for number in numbers
    ]
    is_corrected = [lexicon.transcript.words[number].is_kept for number in numbers]
    return np.where(is_corrected, _CORRECTED_WORD_SKIP_COST, np.where(is_optional, 0.0, costs))


def pause_costs(lexicon: Lexicon, numbers: Sequence[int], bigram: Floats) -> Floats:
    """For the place before each word, and for the end."""
    costs = np.zeros(len(numbers) + 1)
    last_unit = lexicon.noise_unit
    for junction, (before, after) in enumerate(pairwise(numbers), start=1):
        if not lexicon.is_optional(before):
            last_unit = lexicon.words[before][0].units[-1]
        is_free = lexicon.transcript.words[after].pause_before or lexicon.is_tag(after)
        if not is_free and last_unit != lexicon.noise_unit:
            costs[junction] = _PAUSE_COST - bigram[last_unit, PAUSE_UNIT]
    return costs
