"""Text with spaces between its words: a dictionary first, then numbers, abbreviations, and letter-to-sound rules."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from rule_server.languages.g2p.lexicon import DICTIONARY_FILE, OTHER_COST, Lexicon, ranked
from rule_server.languages.g2p.numerals.any_language import number_readings
from rule_server.languages.g2p.numerals.english import english_readings, readings_besides
from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import (
    MOST_NUMBER_PRONUNCIATIONS,
    MOST_PRONUNCIATIONS,
    Dictionary,
    Phonemes,
    Pronunciation,
    Word,
    cheapest,
    dictionary_key,
    joined,
    word_from,
)

__all__ = ["DICTIONARY_FILE", "SpacedTextReader"]

_TOKEN = re.compile(r"(?:[^\s—–…]|(?<=\d)–(?=\d))+|[\n—–…]")
_PART = re.compile(r"\d\d?:\d\d|\d+(?:[.,]\d+)*(?:st|nd|rd|th)?|[^\W\d_]+(?:'[^\W\d_]+)*|[^\w\s]")
_PUNCTUATION = "\"'.,;:!?()[]{}«»“”„‘’*_-—–…\n．，；：！？"
_CUT_OFF = re.compile(r"[^\W\d_]-[,.;]?$")
_SIGNED_NUMBER = re.compile(r"(?<![\w.-])[-.]\d")
# Not a date, and not a range between years or round numbers.
_TELEPHONE = re.compile(r"(?!\d+0-\d+00$|[12]\d{3}-[12]\d{3}$)\+?(?:\d{1,4}\)?[-.)]\(?)*\d{3,4}[-.]\d{3,4}")
_DIGIT_GROUP = re.compile(r"\+?\d{1,20}")
_FEWEST_TELEPHONE_DIGITS = 7
_LONGEST_DIGIT_STRING = 40
_LONGEST_INITIALS = 5
_VARIANT_COST = 0.1  # so that a cap drops a reading's variants before it drops another reading


class SpacedTextReader:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._lexicon = Lexicon(language)
        self._is_english = language.code == "en" or language.text.get("dictionary") == "cmudict"

    def pronounce(self, written: str) -> Phonemes | None:
        """There is no script of sounds here, as kana is."""
        return None

    def words(self, text: str, dictionary: Dictionary) -> Iterator[Word]:
        tokens = _TOKEN.findall(text.replace("--", "—"))
        keys = ["", *(dictionary_key(token.strip(_PUNCTUATION)) for token in tokens), ""]
        pause_before = False
        for token, before, after in zip(tokens, keys, keys[2:], strict=False):
            if written := token.strip(_PUNCTUATION):
                for spelling, variants, is_guess in self._token(token, before, after, dictionary):
                    if variants or any(map(str.isalnum, spelling)):
                        yield word_from(spelling, variants, pause_before=pause_before, is_guess=is_guess)
                    pause_before = False
            pause_before = not token.endswith(written) or not written

    def _token(
        self, token: str, before: str, after: str, dictionary: Dictionary
    ) -> Iterator[tuple[str, list[Pronunciation], bool]]:
        """Yield the spelling and pronunciations of each word in it, and whether they are guessed."""
        written = token.strip(_PUNCTUATION)
        dotted = dictionary_key(token.lstrip(_PUNCTUATION))
        key = dictionary_key(written)
        if token[0] in "(*!" and (whole := dictionary_key(token)) in dictionary:
            yield token, self._listed(whole, dictionary), False
        elif _CUT_OFF.search(token) and key.isalpha():
            variants = self._listed(f"{key}-", dictionary) or self._lexicon.beginnings(key, after)
            variants = self._listed(key, dictionary) + variants if key in dictionary else variants
            yield f"{written}-", cheapest(variants, MOST_PRONUNCIATIONS), False
        elif "." in written and (variants := self._listed(dotted, dictionary, expanding=True)):
            yield written, variants, False  # with its full stop, for "U.S."
        elif key not in dictionary and _is_said_in_groups(key):
            for group in _DIGIT_GROUP.findall(key):
                yield group, *self._read(group, dictionary)
        else:
            if sign := _SIGNED_NUMBER.search(token[: token.index(written) + 1]):
                written = sign[0][0] + written
            variants, is_guess = self._read(written, dictionary, before, after)
            if self._is_english and key not in dictionary and (others := readings_besides(written, before)):
                variants = variants + [variant.dearer(OTHER_COST) for variant in self._phrases(others, dictionary)]
                is_guess = False
            yield written, variants, is_guess

    def _listed(self, key: str, dictionary: Dictionary, *, expanding: bool = False) -> list[Pronunciation]:
        found = self._lexicon.listed(key)
        if key in dictionary:
            stresses = {variant.phonemes: variant.stresses for variant in reversed(found)}
            own = [
                variant._replace(stresses=variant.stresses or stresses.get(variant.phonemes, ()))
                for variant in dictionary[key].values()
            ]
            return own if any(variant.cost for variant in own) else ranked(own)
        expansions = self._language.text.get("abbreviations", {}).get(key.rstrip("."), ()) if expanding else ()
        return found + [variant.dearer(OTHER_COST * bool(found)) for variant in self._phrases(expansions, dictionary)]

    def _part(self, key: str, dictionary: Dictionary) -> list[Pronunciation]:
        """A word within a longer one, where `spn` cannot stand."""
        variants = self._listed(key, dictionary, expanding=True)
        return self._listed(key, {}, expanding=True) if variants and SPOKEN_NOISE in variants[0].phonemes else variants

    def _spelled_out(self, word: str, dictionary: Dictionary) -> list[Pronunciation]:
        listed = [variant for variant in self._listed(word, dictionary) if SPOKEN_NOISE not in variant.phonemes]
        return listed or self._lexicon.guesses(word)

    def _phrases(self, phrases: Sequence[str], dictionary: Dictionary) -> list[Pronunciation]:
        variants: list[Pronunciation] = []
        for rank, phrase in enumerate(phrases):
            words = re.findall(r"[\w']+", phrase)
            parts = (self._spelled_out(word, dictionary) for word in words)
            for place, variant in enumerate(joined(parts, 4)):
                cost = OTHER_COST * bool(rank or place) + _VARIANT_COST * place
                variants.append(variant._replace(cost=cost))
        return cheapest(variants, MOST_NUMBER_PRONUNCIATIONS)

    def _read(
        self, written: str, dictionary: Dictionary, before: str = "", after: str = ""
    ) -> tuple[list[Pronunciation], bool]:
        """Return the pronunciations, and whether they are guessed."""
        key = dictionary_key(written)
        if found := self._listed(key, dictionary, expanding=True):
            return found, False
        key = "".join(c for c in unicodedata.normalize("NFD", key) if not unicodedata.combining(c))
        key = key.replace("–", "-").replace("⁄", "/")
        has_digits = any(map(str.isdecimal, key))
        if has_digits and self._is_english and (readings := english_readings(key, before, after)):
            return self._phrases(readings, dictionary), False
        for sign in self._language.text.get("said_after", ()):
            if key.startswith(sign):
                key = key.removeprefix(sign) + sign
        parts = []
        is_guess = False
        spellings = _PART.findall(key)
        for at, part in enumerate(spellings):
            following = spellings[at + 1 : at + 3]
            restart = following[1] if len(following) == 2 and following[0] == "-" else ""
            if part[0].isdecimal():
                found = self._phrases(self._number(part), dictionary) or self._listed_digits(part, dictionary)
                if not found:
                    return [], False  # the rest of the word alone would be a wrong pronunciation
            elif part.isalpha() and restart.startswith(part) and restart != part:  # a stutter: "th-the"
                found = self._lexicon.beginnings(part, restart)
            elif not (found := self._part(part, dictionary)) and part[0].isalpha():
                found = self._guesses(part, is_capitals=written.isupper())
                is_guess = True
            if found:
                parts.append(found)
        return joined(parts, MOST_NUMBER_PRONUNCIATIONS if has_digits else MOST_PRONUNCIATIONS), is_guess

    def _number(self, numeral: str) -> list[str]:
        if self._is_english and (readings := english_readings(numeral)):
            return readings
        return number_readings(numeral, self._language.code, zero=self._language.text.get("zero"))

    def _listed_digits(self, numeral: str, dictionary: Dictionary) -> list[Pronunciation]:
        """Where num2words lacks the language: the dictionaries' entry for the numeral, or for each of its digits."""
        digits = (self._part(digit, dictionary) for digit in numeral if digit.isdecimal())
        return self._part(numeral, dictionary) or joined(digits)

    def _guesses(self, key: str, *, is_capitals: bool) -> list[Pronunciation]:
        guesses = self._lexicon.guesses(key)
        if len(key) <= (_LONGEST_INITIALS if is_capitals else 3):
            initials = joined(self._lexicon.listed(f"{letter}.")[:1] for letter in key)
            guesses += [variant.dearer(OTHER_COST) for variant in initials]
        return guesses


def _is_said_in_groups(key: str) -> bool:
    """People pause between a telephone number's groups and choose each one's reading anew, so each is a word."""
    digits = sum(map(str.isdecimal, key))
    if digits > _LONGEST_DIGIT_STRING:
        return not any(map(str.isalpha, key))
    return digits >= _FEWEST_TELEPHONE_DIGITS and key.count(".") != 1 and bool(_TELEPHONE.fullmatch(key))
