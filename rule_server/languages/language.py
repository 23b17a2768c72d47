"""A language's table: its phonemes, their classes and traits, and how they are read and spelled."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from sonayomi_wire.errors import InputError

DEFAULT_LANGUAGE = "ja"
PAUSE = "pau"
SPOKEN_NOISE = "spn"  # speech or a noise that a transcript marks but does not spell
PAUSE_LABELS = frozenset({PAUSE, "", "sil", "sp", "silB", "silE", "SIL", "h#", "epi"})
SONORANT_CLASSES = frozenset({"vowel", "semivowel", "liquid", "nasal", "moraic-nasal"})
LANGUAGE_FILE = "language.toml"
# Users' rules may match several traits in a row, so the order of these never changes.
_TRAIT_ORDER = (
    *("labial", "dental", "alveolar", "palatal", "velar", "palatalised"),
    *("affricate", "plain", "nasalisable", "tap", "weak", "approximant", "lateral", "rhotic"),
    *("high", "mid", "low", "front", "central", "back", "long", "short", "devoiceable", "diphthong", "lax"),
)


@dataclass(frozen=True)
class Language:
    code: str
    folder: Path
    classes: Mapping[str, Sequence[str]]
    traits: Mapping[str, Sequence[str]] = field(default_factory=dict)
    long: Mapping[str, str] = field(default_factory=dict)
    devoiced: Mapping[str, str] = field(default_factory=dict)
    palatalised: Mapping[str, str] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)
    stand_ins: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    long_pairs: Sequence[Sequence[str]] = ()
    small_networks: Mapping[str, Any] = field(default_factory=dict)
    spelling: Mapping[str, Any] = field(default_factory=dict)
    text: Mapping[str, Any] = field(default_factory=dict)
    ipa: Mapping[str, str] = field(default_factory=dict)
    borrows: Sequence[str] = ()  # rule files of shipped languages
    is_open: ClassVar[bool] = False  # whether any phone in IPA is a phoneme, listed or not

    @cached_property
    def class_of(self) -> dict[str, str]:
        return {phoneme: name for name, phonemes in self.classes.items() for phoneme in phonemes}

    @cached_property
    def trait_order(self) -> list[str]:
        """The shipped traits in their fixed order, whatever the table's. A table's own traits keep their places."""
        shipped = (name for name in _TRAIT_ORDER if name in self.traits)
        return [next(shipped) if name in _TRAIT_ORDER else name for name in self.traits]

    @cached_property
    def traits_of(self) -> dict[str, list[str]]:
        return {
            phoneme: [name for name in self.trait_order if phoneme in self.traits[name]] for phoneme in self.class_of
        }

    @cached_property
    def short(self) -> dict[str, str]:
        return {long: plain for plain, long in self.long.items()}

    @cached_property
    def _plain_symbols(self) -> dict[str, str]:
        known = {phoneme: phoneme for phoneme in self.class_of}
        other_case = {variant: name for name in known for variant in (name.lower(), name.upper())}
        voiced = {devoiced: plain for plain, devoiced in self.devoiced.items()}
        return other_case | dict.fromkeys(PAUSE_LABELS, PAUSE) | dict(self.aliases) | voiced | known

    def plain(self, symbol: str) -> str:
        """The table's own symbol for one from outside: without stress or devoicing. An unknown one stays."""
        return self._plain_symbols.get(symbol.rstrip("012") or symbol, symbol)

    def rule_symbol(self, phoneme: str) -> str:
        """What the rules call it."""
        return phoneme

    def traits_in(self, phoneme: str) -> list[str]:
        return self.traits_of[phoneme]

    def units_in(self, phoneme: str) -> Sequence[str]:
        """The network's units that it is searched as, one after another."""
        return (phoneme,)

    def neighbours_of(self, unit: str) -> dict[str, float]:
        """Other units whose scores count for this one, each at a cost in natural log units a frame."""
        return {}

    def inventory(self, phones: Iterable[str]) -> dict[str, str]:
        raise InputError(f"{self.code} has its own phonemes: an inventory of phones is for IPA")

    def nearest(self, phoneme: str, other: "Language") -> list[str]:
        """The other language's phonemes, those of the same class and with the most traits in common first."""
        traits = set(self.traits_of[phoneme])

        def distance(candidate: str) -> tuple[bool, int]:
            theirs = set(other.traits_of[candidate])
            return other.class_of[candidate] != self.class_of[phoneme], len(traits ^ theirs) - 2 * len(traits & theirs)

        return sorted((candidate for candidate in other.class_of if candidate != PAUSE), key=distance)

    @cached_property
    def alike(self) -> dict[str, list[str]]:
        return {phoneme: self.nearest(phoneme, self) for phoneme in self.class_of}

    def moras(self, phonemes: Sequence[str]) -> Iterator[tuple[str, int]]:
        """Yield each mora's spelling, and how many phonemes it takes. A consonant with no vowel stays as it is."""
        vowels = self.spelling["vowels"]
        syllables = self.spelling["syllables"]
        plain = [*map(self.plain, phonemes), ""]
        index = 0
        while phoneme := plain[index]:
            count = 2 if phoneme in syllables and plain[index + 1] in vowels else 1
            if phoneme in vowels and phoneme == plain[index - 1]:
                yield self.spelling["length_mark"], 1
            elif (vowel := plain[index + count - 1]) in vowels:
                yield syllables[phoneme if count == 2 else ""].split()[vowels.index(vowel)], count
            else:
                yield self.spelling["alone"].get(phoneme, phoneme), 1
            index += count

    def spell(self, phonemes: Sequence[str]) -> str:
        if self.spelling:
            return "".join(text for text, _ in self.moras(phonemes)).strip()
        return " ".join(phoneme for phoneme in phonemes if phoneme != PAUSE)
