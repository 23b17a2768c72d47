"""Counts which unit follows each run of units, with interpolated absolute discounting (Ney, Essen and Kneser, 1994)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE, PAUSE_UNIT
from signal_server.decoding.phonotactics import Phonotactics
from signal_server.training.examples import Example

_LONGEST_CONTEXT = 4
_DISCOUNT = 0.85
_UNSEEN_COUNT = 1.0  # so that a context that was seen once says little
_Run = tuple[int, ...]


def _phrases(examples: Sequence[Example], units: Sequence[str]) -> Iterator[_Run]:
    """What lies between two pauses."""
    for example in examples:
        names = [label.unit for label in example.labels] or [name for word in example.words for name in word[0]]
        for is_pause, phrase in groupby(names, key=PAUSE.__eq__) if set(names) <= set(units) else ():
            if not is_pause:
                yield (PAUSE_UNIT, *map(units.index, phrase), PAUSE_UNIT)


def phonotactics_of(examples: Sequence[Example], model: Model) -> Phonotactics:
    """It leans on the model's bigram. A phrase counts once, however many people read it."""
    counts = defaultdict[_Run, Counter[int]](Counter)
    for phrase in sorted(set(_phrases(examples, model.units))):
        for end in range(2, len(phrase)):
            for start in range(max(0, end - _LONGEST_CONTEXT), end - 1):
                counts[phrase[start:end]][phrase[end]] += 1

    chances: dict[_Run, dict[int, float]] = {
        (unit,): dict(enumerate(row)) for unit, row in enumerate(np.exp(model.bigram).tolist())
    }
    shares = dict.fromkeys(chances, 1.0)
    for run in sorted(counts, key=len):
        total = counts[run].total() + _UNSEEN_COUNT
        shares[run] = (_DISCOUNT * len(counts[run]) + _UNSEEN_COUNT) / total
        chances[run] = {
            unit: (count - _DISCOUNT) / total + shares[run] * chances[run[1:]][unit]
            for unit, count in sorted(counts[run].items())
        }
    numbers = {run: number for number, run in enumerate(chances)}

    def context_of(run: _Run) -> int:
        return numbers[run] if run in numbers else context_of(run[1:])

    arcs = [(unit, chance, context_of((*run, unit))) for run in chances for unit, chance in chances[run].items()]
    followers, follower_chances, next_contexts = zip(*arcs, strict=True)
    return Phonotactics(
        np.cumsum([0, *map(len, chances.values())], dtype=np.int32),
        np.array(followers, dtype=np.int32),
        np.log(follower_chances, dtype=np.float32),
        np.array(next_contexts, dtype=np.int32),
        np.array([numbers.get(run[1:], 0) for run in chances], dtype=np.int32),
        np.log(list(shares.values()), dtype=np.float32),
    )
