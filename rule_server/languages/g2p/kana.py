"""Kana to phonemes, by the language's own table of syllables."""

import re

from rule_server.languages.language import PAUSE, Language
from rule_server.languages.pronunciation import Phonemes

_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}


class Kana:
    def __init__(self, language: Language) -> None:
        spelling = language.spelling
        self._length_mark = spelling["length_mark"]
        self._phonemes: dict[str, Phonemes] = {
            kana: tuple(names.split()) for kana, names in language.text["kana"].items()
        }
        self._phonemes |= {kana: (name,) for name, kana in spelling["alone"].items() if name != PAUSE}
        for onset, row in spelling["syllables"].items():
            for kana, vowel in zip(row.split(), spelling["vowels"], strict=True):
                self._phonemes.setdefault(kana, (onset, vowel) if onset else (vowel,))
        self._mora = re.compile("|".join([*sorted(self._phonemes, key=len, reverse=True), self._length_mark]))

    def phonemes(self, text: str, *, after: str | None = None) -> Phonemes | None:
        """None unless it is all kana. A length mark at the very start holds the phoneme `after` which it comes."""
        text = text.translate(_KATAKANA)
        moras = self._mora.findall(text)
        if "".join(moras) != text:
            return None
        phonemes: list[str] = []
        for mora in moras:
            phonemes += self._phonemes.get(mora) or phonemes[-1:] or ([after] if after else [])
        return tuple(phonemes)
