"""Level III: similar phones are one phoneme, if its neighbours always tell which of them is meant (section 4.4)."""

from collections.abc import Sequence

from signal_server.features.arrays import Integers
from signal_server.papers.discovery.networks import Heard
from signal_server.papers.discovery.phones import Phones, Spellings, keeps_words_apart, merged_within, renamed

EDGE = -1  # of the word, as a neighbour
_REACH = 0.5
Context = tuple[int, int, int]  # the phoneme before, the phoneme itself, and the one after


def context_rules(spellings: Spellings, phoneme_of: Integers) -> dict[Context, int] | None:
    """The phone that each phoneme becomes in each context. None if some context would need two."""
    rules: dict[Context, int] = {}
    for word, phonemes in renamed(spellings, phoneme_of).items():
        padded = (EDGE, *phonemes, EDGE)
        for phone, context in zip(spellings[word], zip(padded, padded[1:], padded[2:], strict=False), strict=True):
            if rules.setdefault(context, phone) != phone:
                return None
    return rules


def phonemes_of(phones: Phones, takes: Sequence[Heard]) -> Integers:
    """Each phone's phoneme."""

    def is_allowed(trial: Integers) -> bool:
        return (
            keeps_words_apart(renamed(phones.spellings, trial)) and context_rules(phones.spellings, trial) is not None
        )

    return merged_within(_REACH, *phones.means(takes), is_allowed)
