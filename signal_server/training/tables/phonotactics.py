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

    bigram = np.exp(model.bigram).tolist()
    chances: dict[_Run, dict[int, float]] = {(unit,): dict(enumerate(row)) for unit, row in enumerate(bigram)}
    shares = dict.fromkeys(chances, 1.0)
    for run in sorted(counts, key=len):
        total = counts[run].total() + _UNSEEN_COUNT
        shares[run] = (_DISCOUNT * len(counts[run]) + _UNSEEN_COUNT) / total
        backed_off = chances[run[1:]]
        chances[run] = {}
        for unit, count in sorted(counts[run].items()):
            discounted = (count - _DISCOUNT) / total
            chances[run][unit] = discounted + shares[run] * backed_off[unit]
    numbers = {run: number for number, run in enumerate(chances)}

    def context_of(run: _Run) -> int:
        return numbers[run] if run in numbers else context_of(run[1:])

    arcs = [(unit, chance, context_of((*run, unit))) for run in chances for unit, chance in chances[run].items()]
    followers, follower_chances, next_contexts = zip(*arcs, strict=True)
    follower_counts = [len(own) for own in chances.values()]
    shorter_contexts = [numbers.get(run[1:], 0) for run in chances]
    return Phonotactics(
        first_followers=np.cumsum([0, *follower_counts], dtype=np.int32),
        followers=np.array(followers, dtype=np.int32),
        log_chances=np.log(follower_chances, dtype=np.float32),
        next_contexts=np.array(next_contexts, dtype=np.int32),
        shorter_contexts=np.array(shorter_contexts, dtype=np.int32),
        log_shares=np.log(list(shares.values()), dtype=np.float32),
    )
