"""Words and their pronunciations, whatever they were read from."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
    is_given: bool = False  # the user wrote it, or a part of it

    def dearer(self, cost: float) -> "Pronunciation":
        return self._replace(cost=self.cost + cost)

    def then(self, other: "Pronunciation") -> "Pronunciation":
        first, second = (variant.stresses or ("",) * len(variant.phonemes) for variant in (self, other))
        is_given = self.is_given or other.is_given
        return Pronunciation(self.phonemes + other.phonemes, first + second, self.cost + other.cost, is_given)


class Reduction(NamedTuple):
    """A form of running speech that rules offer for a word. The first four fields have an entry for each phoneme."""

    phonemes: Phonemes
    stresses: tuple[str, ...]
    allophones: tuple[str, ...]  # such as "flap", or ""
    sought: Phonemes  # what the search listens for, since the networks have no units for allophones
    cost: float
    rules: tuple[str, ...]
    full_form: str  # the dictionary's pronunciation that it was made of
    joined_texts: tuple[str, ...] = ()  # the following words that a contraction takes in


class HeldSound(NamedTuple):
    """A phoneme that a filler draws out, in whichever of its pronunciations."""

    phoneme: str
    usual_ms: float
    alike: tuple[str, ...]  # what the network may hear in its place
    rule: str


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
    is_given: bool = False  # the user said how it is pronounced
    reductions: tuple[Reduction, ...] = ()  # as variants, they are numbered after the pronunciations
    held_sounds: tuple[HeldSound, ...] = ()

    @property
    def is_tag(self) -> bool:
        return (SPOKEN_NOISE,) in self.pronunciations

    @property
    def usual_phonemes(self) -> Phonemes:
        """Empty if it has no pronunciation."""
        return next(iter(self.pronunciations), ())

    def reduction(self, variant: int) -> Reduction | None:
        """None for one of the dictionary's pronunciations."""
        place = variant - len(self.pronunciations)
        return self.reductions[place] if 0 <= place < len(self.reductions) else None

    def forms(self) -> list[Pronunciation]:
        """The pronunciations, and then the reductions that take in no other word."""
        full = [Pronunciation(each, self.stresses.get(each, ()), cost) for each, cost in self.pronunciations.items()]
        alone = (each for each in self.reductions if not each.joined_texts)
        return full + [Pronunciation(each.phonemes, each.stresses, each.cost) for each in alone]

    def followed_by(self, texts: Sequence[str]) -> "Word":
        """Without the contractions that need other words after it than these."""
        kept = tuple(each for each in self.reductions if each.joined_texts == tuple(texts[: len(each.joined_texts)]))
        return self if len(kept) == len(self.reductions) else replace(self, reductions=kept)


def contracted(words: Sequence[Word]) -> Word:
    """One word for those that a contraction of the first takes in."""
    first, *others = words
    texts = tuple(word.text for word in others)
    full = word_from("".join(word.text for word in words), joined(word.forms()[:1] for word in words))
    own = tuple(each._replace(joined_texts=()) for each in first.reductions if each.joined_texts == texts)
    return replace(full, pause_before=first.pause_before, reductions=own)


def with_digits(phonemes: Phonemes, stresses: Sequence[str]) -> list[str]:
    """As a dictionary writes them, such as `AE1`."""
    return list(map(str.__add__, phonemes, stresses)) if stresses else list(phonemes)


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
    return Word(text, costs, pause_before, is_guess, stresses, is_given=any(each.is_given for each in kept))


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


def unit_places(phonemes: Phonemes, language: Language) -> list[int]:
    """For each of `as_units`, the place of the phoneme that it starts with."""
    places = [0]
    for unit in as_units(phonemes, language):
        places.append(places[-1] + (1 if unit == phonemes[places[-1]] else 2))
    return places[:-1]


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
        for each in word.reductions:
            units = as_units(each.sought, language)
            added.pronunciations.add(phonemes=units, cost=each.cost, joined_words=len(each.joined_texts))
            used.update(units)
        for sound in word.held_sounds:
            added.held_sounds.add(phoneme=sound.phoneme, usual_ms=sound.usual_ms, alike=sound.alike)
            used.add(sound.phoneme)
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
