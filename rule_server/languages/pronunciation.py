"""Words and their pronunciations, whatever they were read from."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from sonayomi_wire.v1.signal_pb2 import Transcript

Phonemes = tuple[str, ...]

MOST_PRONUNCIATIONS = 8
MOST_NUMBER_PRONUNCIATIONS = 48
_MOST_PHONEMES_A_WORD = 4000  # over all of its pronunciations: the signal server's limit
_MOST_VARIED_PHONEMES = 200
_HIGHEST_COST = 20.0
_SHORTEST_PAUSE_MS = 50
_LONGEST_CLOSURE_MS = 120
_STARTING_WITH_CLOSURE = ("unvoiced-stop", "voiced-stop", "geminate")
_APOSTROPHES = str.maketrans("’‘ʼ`´", "'''''")


class Pronunciation(NamedTuple):
    """One way to say something. `stresses` has a digit or "" for each phoneme, or is empty if none is known."""

    phonemes: Phonemes
    stresses: tuple[str, ...] = ()
    cost: float = 0.0

    def dearer(self, cost: float) -> "Pronunciation":
        return Pronunciation(self.phonemes, self.stresses, self.cost + cost)

    def then(self, other: "Pronunciation") -> "Pronunciation":
        first, second = (variant.stresses or ("",) * len(variant.phonemes) for variant in (self, other))
        return Pronunciation(self.phonemes + other.phonemes, first + second, self.cost + other.cost)


Dictionary = Mapping[str, Mapping[Phonemes, Pronunciation]]  # by `dictionary_key`


@dataclass(frozen=True)
class Word:
    """`pronunciations` gives each one's cost in natural log units, the usual one first. It may be empty.

    A tag such as `[laughter]` has the one pronunciation `(SPOKEN_NOISE,)`. It takes time only where there is a sound.
    """

    text: str
    pronunciations: Mapping[Phonemes, float]
    pause_before: bool = False
    is_guess: bool = False
    # For a pronunciation that has any stress: each phoneme's digit, or "" for a consonant.
    stresses: Mapping[Phonemes, tuple[str, ...]] = field(default_factory=dict)
    # In a phonemic transcript: the symbols as they were written, which are two for a long vowel written twice.
    verbatim: tuple[str, ...] = ()

    @property
    def is_tag(self) -> bool:
        return (SPOKEN_NOISE,) in self.pronunciations

    @property
    def usual_phonemes(self) -> Phonemes:
        """Empty if it has no pronunciation."""
        return next(iter(self.pronunciations), ())


def cheapest(variants: Iterable[Pronunciation], most: int) -> list[Pronunciation]:
    """The cheapest first, each sequence of phonemes once."""
    distinct: dict[Phonemes, Pronunciation] = {}
    for variant in sorted(variants, key=lambda variant: variant.cost):
        if variant.phonemes:
            distinct.setdefault(variant.phonemes, variant)
    return list(distinct.values())[:most]


def _in_a_row(variants: Sequence[Pronunciation]) -> Pronunciation:
    """As `Pronunciation.then` would join them, without copying the start again for each."""
    phonemes = tuple(phoneme for variant in variants for phoneme in variant.phonemes)
    stresses = tuple(stress for variant in variants for stress in variant.stresses or ("",) * len(variant.phonemes))
    return Pronunciation(phonemes, stresses, sum(variant.cost for variant in variants))


def joined(parts: Iterable[Sequence[Pronunciation]], most: int = MOST_PRONUNCIATIONS) -> list[Pronunciation]:
    """The cheapest ways to say the parts one after another. Only the start of a very long word varies."""
    variants = [Pronunciation(())]
    remaining = iter(parts)
    for part in remaining:
        variants = cheapest((start.then(end) for start in variants for end in part), most)
        if variants and len(variants[0].phonemes) > _MOST_VARIED_PHONEMES:
            rest = [cheapest(each, 1) for each in remaining]
            if not all(rest):
                return []
            ending = _in_a_row([variant for (variant,) in rest])
            return [variant.then(ending) for variant in variants]
    return [variant for variant in variants if variant.phonemes]


def word_from(
    text: str, variants: Iterable[Pronunciation], *, pause_before: bool = False, is_guess: bool = False
) -> Word:
    """A word with as many of these variants, the cheapest first, as the signal server takes."""
    kept: list[Pronunciation] = []
    room = _MOST_PHONEMES_A_WORD
    for variant in cheapest(variants, _MOST_PHONEMES_A_WORD):
        if (room := room - len(variant.phonemes)) < 0 and kept:
            break
        kept.append(variant)
    costs = {variant.phonemes: min(variant.cost - kept[0].cost, _HIGHEST_COST) for variant in kept}
    stresses = {variant.phonemes: variant.stresses for variant in kept if any(variant.stresses)}
    return Word(text, costs, pause_before, is_guess, stresses)


def stress_of(symbol: str, language: Language) -> str:
    """The digit of a vowel such as `AE1`, or "" if the symbol has none."""
    return symbol[-1] if symbol[-1] in "012" and symbol not in language.class_of else ""


def normalise(text: str) -> str:
    """One form for half-width and decomposed kana, full-width letters and curly apostrophes."""
    if text.isascii():
        return text.replace("`", "'")
    composed = unicodedata.normalize(
        "NFKC", text.translate(_APOSTROPHES).replace("゛", "\u3099").replace("゜", "\u309a")
    )
    return "".join(character for character in composed if unicodedata.category(character) != "Cf")


def dictionary_key(word: str) -> str:
    return normalise(word).casefold().strip()


def as_units(phonemes: Iterable[str], language: Language) -> list[str]:
    """As the networks hear them: two equal vowels are one long one."""
    units: list[str] = []
    for phoneme in phonemes:
        if units and units[-1] == phoneme and phoneme in language.long:
            units[-1] = language.long[phoneme]
        else:
            units.append(phoneme)
    return units


def held_vowels(phonemes: Phonemes, language: Language) -> Phonemes:
    """As most people say it: in Japanese, /ei/ and /ou/ are long vowels."""
    held = [phonemes[0]]
    for phoneme in phonemes[1:]:
        held.append(held[-1] if [held[-1], phoneme] in language.long_pairs else phoneme)
    return tuple(held)


def transcript_message(words: Sequence[Word], language: Language) -> Transcript:
    """Every word must have a pronunciation. `spn` is passed on as a phoneme with no stand-ins."""
    message = Transcript()
    used: set[str] = set()
    for word in words:
        first_class = language.class_of.get(next(iter(word.pronunciations))[0])
        may_be_closure = first_class in _STARTING_WITH_CLOSURE and not word.pause_before
        shortest_ms = _LONGEST_CLOSURE_MS if may_be_closure else _SHORTEST_PAUSE_MS
        added = message.words.add(pause_before=word.pause_before, shortest_pause_ms=shortest_ms)
        for phonemes, cost in word.pronunciations.items():
            used.update(added.pronunciations.add(phonemes=as_units(phonemes, language), cost=cost).phonemes)
    describe_phonemes(used, language, message)
    return message


def describe_phonemes(phonemes: Iterable[str], language: Language, message: Transcript) -> None:
    """Say which of the model's units stand for each."""
    for phoneme in set(phonemes) - {PAUSE, SPOKEN_NOISE}:
        if not language.is_open:
            message.stand_ins[phoneme].phonemes.extend(language.alike[phoneme])
            continue
        message.parts[phoneme].phonemes.extend(units := language.units_in(phoneme))
        for unit in units:
            message.neighbours[unit].costs.update(language.neighbours_of(unit))
