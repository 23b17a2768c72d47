"""One ceiling of formant analysis for a speaker, from those that their first recordings chose."""

from collections import Counter

from sonayomi.corpus.speakers import Share

_ENOUGH_VOWELS = 25


class CeilingVote:
    def __init__(self) -> None:
        self._vowels_at_hz = Counter[float]()

    def add(self, share: Share) -> None:
        """Past enough unflagged vowels more are ignored, so the result does not depend on how many ran at once."""
        vowels = sum(
            each.measures.get("f1_hz") is not None and "f1_hz" not in each.flags for each in share.own.phonemes
        )
        if vowels and share.ceiling_hz and not self.has_enough:
            self._vowels_at_hz[share.ceiling_hz] += vowels

    @property
    def has_enough(self) -> bool:
        return self._vowels_at_hz.total() >= _ENOUGH_VOWELS

    @property
    def ceiling_hz(self) -> float | None:
        """The median over the vowels. It is one that some recording chose, so that one need not be measured again."""
        votes = sorted(self._vowels_at_hz.elements())
        return votes[(len(votes) - 1) // 2] if votes else None
