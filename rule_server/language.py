"""A language's table: its phonemes, their classes and traits, and how they are spelled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from rule_server.tables import SHIPPED_KNOWLEDGE, read_table
from sonayomi_wire.errors import InputError

DEFAULT_LANGUAGE = "ja"
PAUSE = "pau"


@dataclass(frozen=True)
class Language:
    code: str
    classes: Mapping[str, Sequence[str]]
    traits: Mapping[str, Sequence[str]]
    long: Mapping[str, str]
    devoiced: Mapping[str, str]
    palatalised: Mapping[str, str]
    small_networks: Mapping[str, Any]
    spelling: Mapping[str, Any]
    scoring: Mapping[str, Any]

    @cached_property
    def class_of(self) -> dict[str, str]:
        return {phoneme: name for name, phonemes in self.classes.items() for phoneme in phonemes}

    @cached_property
    def traits_of(self) -> dict[str, list[str]]:
        return {phoneme: [name for name in self.traits if phoneme in self.traits[name]] for phoneme in self.class_of}

    def voiced(self, phoneme: str) -> str:
        """The symbol of a devoiced vowel's voiced form. Any other phoneme stays."""
        return next((plain for plain, devoiced in self.devoiced.items() if devoiced == phoneme), phoneme)

    def spell(self, phonemes: Sequence[str]) -> str:
        """Write phonemes as syllables. A consonant with no vowel stays in Latin letters."""
        vowels, syllables = self.spelling["vowels"], self.spelling["syllables"]
        written, previous = [], ""
        for phoneme in map(self.voiced, phonemes):
            if phoneme not in vowels:
                written.append(self.spelling["alone"].get(phoneme, phoneme))
            elif phoneme == previous:
                written.append(self.spelling["length_mark"])
            else:
                onset = written.pop() if previous and previous in syllables else ""
                written.append(syllables[onset].split()[vowels.index(phoneme)])
            previous = phoneme
        return "".join(written).strip()


def language_codes() -> list[str]:
    return sorted(path.parent.name for path in SHIPPED_KNOWLEDGE.glob("*/language.toml"))


@cache
def load_language(code: str) -> Language:
    if code not in language_codes():
        raise InputError(f"unknown language {code!r}; there is {', '.join(language_codes())}")
    return Language(code, **read_table(SHIPPED_KNOWLEDGE / code / "language.toml").entries)
