"""From a pronunciation in IPA, with or without spaces, to a language's own phonemes."""

import re
from itertools import pairwise

from rule_server.languages.ipa.sounds import TIE, in_chart_symbols, nearest_units, sounds_in
from rule_server.languages.language import Language
from rule_server.languages.pronunciation import Phonemes, Pronunciation

_STRESS_MARKS = {"ˈ": "1", "ʼ": "1", "ˌ": "2"}  # the second is what a typed apostrophe becomes
_IGNORED = re.compile(f"[{TIE}\u032f./\\[\\]‿˥-˩ꜜ-]")
_MARKS = "[\u0300-\u036fʰ-ʸː-ˤⁿ]*"


def _in_one_form(text: str) -> str:
    return _IGNORED.sub("", in_chart_symbols(text))


class IpaEntries:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._phonemes: dict[str, Phonemes] = {}
        for name, symbol in language.ipa.items():
            self._phonemes.setdefault(_in_one_form(symbol), (language.plain(name),))
        self._main_symbols = re.compile(f"(?:{'|'.join(map(re.escape, self._phonemes))})++")
        for symbol, names in language.text.get("ipa", {}).items():
            self._phonemes.setdefault(_in_one_form(symbol), tuple(names.split()))
        before_i = language.text.get("ipa_before_i", {})
        self._before_i = {_in_one_form(symbol): (name,) for symbol, name in before_i.items()}
        self._listed = frozenset(self._phonemes)
        longest_first = "|".join(map(re.escape, sorted(self._listed, key=len, reverse=True)))
        self._phone = re.compile(f"({longest_first}|\\S)({_MARKS})")

    def read(self, written: str) -> Pronunciation | None:
        """None if it is not IPA. A phone that the language lacks is taken for the nearest that it has."""
        if not self._language.ipa or not self._may_be_ipa(written):
            return None
        phonemes: list[str] = []
        stresses: list[str] = []
        stress = "0"
        phones = self._phone.findall(_in_one_form(written))
        for (symbol, marks), (following, _) in pairwise([*phones, ("", "")]):
            if symbol in _STRESS_MARKS:
                stress = _STRESS_MARKS[symbol]
                continue
            if not (found := self._phonemes_of(symbol, marks, is_before_i=following.startswith("i"))):
                return None
            for phoneme in found:
                is_vowel = self._language.class_of[phoneme] == "vowel"
                phonemes.append(phoneme)
                stresses.append(stress if is_vowel else "")
                stress = "0" if is_vowel else stress
        has_stress = not self._language.spelling and bool({"1", "2"} & set(stresses))
        return Pronunciation(self._with_moraic_nasals(phonemes), tuple(stresses) if has_stress else ())

    def _may_be_ipa(self, written: str) -> bool:
        """Any word in small letters could pass for IPA, but a title row or a slip in ARPAbet must not."""
        if re.search(r"[A-Z\d]", written):
            return False
        if not written.isascii() or written[0] + written[-1] in ("//", "[]"):
            return True
        symbols = [_in_one_form(symbol) for symbol in written.split()]
        return self._listed.issuperset(symbols) if symbols[1:] else bool(self._main_symbols.fullmatch(symbols[0]))

    def _phonemes_of(self, symbol: str, marks: str, *, is_before_i: bool) -> Phonemes:
        language = self._language
        if symbol not in self._phonemes and (sounds := sounds_in(symbol)):
            simple = sorted(each for each in self._listed if len(sounds_in(each)) == 1)
            self._phonemes[symbol] = self._phonemes[nearest_units(sounds[0], simple)[0][1]]
        if not (phonemes := self._phonemes.get(symbol, ())):
            return ()
        if is_before_i:
            phonemes = self._before_i.get(symbol, phonemes)
        if (last := phonemes[-1]) in language.short:
            return (language.short[last],) * 2
        if "ː" in marks and last in language.long:
            return last, last
        if "ː" in marks and "geminate" in language.classes:
            holder = "moraic-nasal" if "nasal" in language.class_of[last] else "geminate"
            return *language.classes.get(holder, ())[:1], *phonemes
        return phonemes + self._phonemes.get("w", ()) if "ʷ" in marks else phonemes

    def _with_moraic_nasals(self, phonemes: list[str]) -> Phonemes:
        """Where the language has a moraic nasal, a nasal that no vowel follows is that one."""
        if not (moraic := self._language.classes.get("moraic-nasal")):
            return tuple(phonemes)
        classes = [self._language.class_of[phoneme] for phoneme in phonemes]
        said = list(phonemes)
        for at, (own, following) in enumerate(pairwise([*classes, ""])):
            if own == "nasal" and following != "vowel":
                said[at] = moraic[0]
        return tuple(said)
