"""Lobanov's normalisation over all of a speaker's recordings: each formant as a z-score."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from sonayomi.results import Phoneme

_FORMANTS = ("f1", "f2", "f3")
_LEAST_VOWELS = 5
_LEAST_QUALITIES = 3


@dataclass
class _Spread:
    """Welford's running mean and variance."""

    count: int = 0
    mean_hz: float = 0.0
    squares: float = 0.0
    qualities: set[str] = field(default_factory=set)

    def add(self, hertz: float, quality: str) -> None:
        self.count += 1
        step_hz = hertz - self.mean_hz
        self.mean_hz += step_hz / self.count
        self.squares += step_hz * (hertz - self.mean_hz)
        self.qualities.add(quality)

    def z_score(self, hertz: float | None) -> float | None:
        has_enough = self.count >= _LEAST_VOWELS and len(self.qualities) >= _LEAST_QUALITIES
        if hertz is None or not has_enough or not self.squares:
            return None
        deviation_hz = math.sqrt(self.squares / (self.count - 1))
        return round((hertz - self.mean_hz) / deviation_hz, 3)


def vowel_quality(phoneme: Phoneme) -> str:
    """Without ARPAbet's stress digit, or IPA's stress mark."""
    return phoneme.phoneme.rstrip("012").lstrip("ˈˌ") or phoneme.phoneme


class VowelSpace:
    """One speaker's unflagged vowels."""

    def __init__(self) -> None:
        self._spreads = {formant: _Spread() for formant in _FORMANTS}

    def add(self, phonemes: Iterable[Phoneme]) -> None:
        for phoneme in phonemes:
            for formant, spread in self._spreads.items():
                hertz = phoneme.measures.get(f"{formant}_hz")
                is_normalised = f"{formant}_lobanov" in phoneme.measures
                is_flagged = f"{formant}_hz" in phoneme.flags
                if hertz is not None and is_normalised and not is_flagged:
                    spread.add(hertz, vowel_quality(phoneme))

    def normalised(self, phoneme: Phoneme) -> Phoneme:
        scores = {
            f"{formant}_lobanov": spread.z_score(phoneme.measures.get(f"{formant}_hz"))
            for formant, spread in self._spreads.items()
            if f"{formant}_lobanov" in phoneme.measures
        }
        return replace(phoneme, measures=phoneme.measures | scores) if scores else phoneme
