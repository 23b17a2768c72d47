"""A user's dictionary, with pronunciations as Montreal Forced Aligner, CMU, HTK and Kaldi write them."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property

from rule_server.languages.g2p.ipa_entries import IpaEntries
from rule_server.languages.ipa.letters import spelling_key
from rule_server.languages.ipa.splitting import listed_phones
from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import (
    Dictionary,
    Phonemes,
    Pronunciation,
    dictionary_key,
    normalise,
    stress_of,
)
from sonayomi_wire.errors import InputError

_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
# HTK's output symbol, the probability, and up to three numbers about the silence around the word.
_PREAMBLE = re.compile(rf"(?:\[[^\]]*\]\s+)?(?:({_NUMBER})\s+(?:{_NUMBER}\s+){{0,3}})?")
_FOUR_NUMBERS = re.compile(rf"(?:{_NUMBER}\s+){{4}}")
_IPA_LETTER = re.compile("[çŋɐ-\u036f]")
_COMMENT = re.compile(r"\s#.*")
_FINAL_PAUSE = re.compile(r"\s(?:sp|sil)$")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_POSITION = re.compile("(?<=.)_[BIES]$")
_NOISES = frozenset({SPOKEN_NOISE, "nsn", "lau", "noise", "<unk>"})
_LEAST_PROBABILITY = 1e-6
_MARKUP_SIGN = re.compile(r"[<>{}()\[\]《》*]")


class _Entries(dict[str, dict[Phonemes, Pronunciation]]):
    @cached_property
    def key_lengths(self) -> list[int]:
        return sorted(set(map(len, self)), reverse=True)

    @cached_property
    def marked_keys(self) -> list[str]:
        return _marked_keys(self)


def _marked_keys(dictionary: Dictionary) -> list[str]:
    spelled = (key for key in dictionary if _MARKUP_SIGN.search(key) and (SPOKEN_NOISE,) not in dictionary[key])
    return sorted(spelled, key=len, reverse=True)


def marked_keys(dictionary: Dictionary) -> list[str]:
    """The words, such as "(株)" or "<3", that would be taken for markup or tags. The longest first."""
    return dictionary.marked_keys if isinstance(dictionary, _Entries) else _marked_keys(dictionary)


def key_lengths(dictionary: Dictionary) -> list[int]:
    """The longest first. Found once, so that each utterance's cost does not grow with the dictionary."""
    if isinstance(dictionary, _Entries):
        return dictionary.key_lengths
    return sorted(set(map(len, dictionary)), reverse=True)


def _in_ipa(written: str) -> Pronunciation:
    if written.lower() in (SPOKEN_NOISE, "nsn", "<unk>"):  # the other names of noises are words in IPA
        return Pronunciation((SPOKEN_NOISE,))
    if not (phones := listed_phones(_FINAL_PAUSE.sub("", written))):
        raise InputError(f"{written[:20]!r} has no phone")
    return Pronunciation(phones)


class EntryReader:
    """`pronounce` reads the language's own script of sounds, and gives None for anything else."""

    def __init__(self, language: Language, pronounce: Callable[[str], Phonemes | None]) -> None:
        self._language = language
        self._pronounce = pronounce
        self._known: dict[str, tuple[str, str]] = {}
        self.key: Callable[[str], str] = spelling_key if language.is_open else dictionary_key

    @cached_property
    def _ipa(self) -> IpaEntries:
        return IpaEntries(self._language)

    def dictionary(self, entries: Iterable[tuple[str, str]]) -> Dictionary:
        dictionary = _Entries()
        entries = list(entries)
        prefers_ipa = self._is_mostly_ipa(written for _, written in entries)
        for word, written in entries:
            key = self.key(_VARIANT_NUMBER.sub("", word))
            if not key or not written.strip():
                raise InputError(f"the dictionary's entry for {word!r} needs a word and a pronunciation")
            try:
                variant = self._entry(written, prefers_ipa=prefers_ipa)._replace(is_given=True)
            except InputError as error:
                raise InputError(f"in the dictionary's entry for {word!r}, {error}") from None
            variants = dictionary.setdefault(key, {})
            if variant.phonemes not in variants or variant.cost < variants[variant.phonemes].cost:
                variants[variant.phonemes] = variant
            if len(variants) > 1:
                variants.pop((SPOKEN_NOISE,), None)  # a word that is spelled out anywhere is not a tag
        return dictionary

    def symbol(self, symbol: str) -> tuple[str, str]:
        """The language's phoneme for a symbol, and its stress digit if it has one."""
        if symbol not in self._known:
            bare = _POSITION.sub("", symbol)
            if (phoneme := self._language.plain(bare)) in self._language.class_of:
                is_vowel = self._language.class_of[phoneme] == "vowel"
                self._known[symbol] = phoneme, stress_of(bare, self._language) if is_vowel else ""
            elif bare.lower() in _NOISES:
                self._known[symbol] = SPOKEN_NOISE, ""
            else:
                raise InputError(f"{phoneme[:20]!r} is not a phoneme of {self._language.code}")
        return self._known[symbol]

    @cached_property
    def _shared_symbols(self) -> frozenset[str]:
        """Those that are both the language's own and its IPA. They may differ in sound, as Japanese `j` does."""
        return frozenset(self._language.ipa.values()).intersection(self._language.class_of)

    def _is_mostly_ipa(self, pronunciations: Iterable[str]) -> bool:
        """An entry such as `j a m a` does not tell, so the others decide.

        Where none does, four numbers before the phones are a sign of Montreal Forced Aligner's, which are in IPA.
        """
        if not self._shared_symbols:
            return False
        in_ipa = 0
        in_own_symbols = 0
        has_four_numbers = False
        for written in pronunciations:
            has_four_numbers = has_four_numbers or bool(_FOUR_NUMBERS.match(written))
            symbols = set(_COMMENT.sub("", written).split()) - self._shared_symbols
            if _IPA_LETTER.search("".join(symbols)):
                in_ipa += 1
            elif not symbols.isdisjoint(self._language.class_of):
                in_own_symbols += 1
        return in_ipa > in_own_symbols or (has_four_numbers and not in_own_symbols)

    def _entry(self, written: str, *, prefers_ipa: bool) -> Pronunciation:
        written = _COMMENT.sub("", written.strip()).strip()
        cost = 0.0
        if (preamble := _PREAMBLE.match(written)) and preamble.end():
            written = written[preamble.end() :]
            cost = -math.log(min(max(float(preamble[1] or 1), _LEAST_PROBABILITY), 1.0))
        if self._language.is_open:
            return _in_ipa(written).dearer(cost)
        if prefers_ipa and self._shared_symbols.issuperset(written.split()) and (variant := self._ipa.read(written)):
            return variant.dearer(cost)
        try:
            return self._in_symbols(written).dearer(cost)
        except InputError:
            written = _FINAL_PAUSE.sub("", written).strip()
            phonemes = self._pronounce(normalise(written))
            variant = Pronunciation(phonemes) if phonemes else self._ipa.read(written)
            if variant and variant.phonemes:
                return variant.dearer(cost)
            raise

    def _in_symbols(self, written: str) -> Pronunciation:
        pairs = [pair for pair in map(self.symbol, written.split()) if pair[0] != PAUSE]
        if all(phoneme == SPOKEN_NOISE for phoneme, _ in pairs):  # Kaldi's `!SIL sil` is a tag too
            return Pronunciation((SPOKEN_NOISE,))
        phonemes, stresses = zip(*pairs, strict=True)
        if SPOKEN_NOISE in phonemes:
            raise InputError(f"{SPOKEN_NOISE} must be the whole pronunciation")
        return Pronunciation(phonemes, stresses if any(stresses) else ())
