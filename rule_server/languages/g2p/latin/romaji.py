"""Japanese in Latin letters, by the Hepburn or the Kunrei system."""

import re
import unicodedata

from rule_server.languages.pronunciation import Phonemes

LATIN_WORD = r"[A-Za-zÀ-ÖØ-öø-ž]+(?:'[A-Za-zÀ-ÖØ-öø-ž]+)*"
_MORA = re.compile(
    r"(?P<onset>[kgnhbpmrsztdj]y|sh|ch|ts|[kgsztdnhfbpmyrwjv]|)(?P<vowel>[aiueo])"
    r"|(?P<nasal>n'|nn(?![aiueoy])|n|m(?=[bpm]))|(?P<geminate>t(?=ch)|(?P<twice>[kgsztdhfbpjc])(?=(?P=twice)))"
)
_ONSETS = {"sy": "sh", "zy": "j", "jy": "j"}
_SYLLABLES = {"si": "sh i", "zi": "j i", "hu": "f u", "wo": "o"}
# Hepburn writes these only in loanwords, where they sound as they look.
_KUNREI = {"ti": "ch i", "tu": "ts u", "di": "j i", "du": "z u"} | {
    onset + vowel: f"{sound} {vowel}" for onset, sound in (("ty", "ch"), ("dy", "j")) for vowel in "aueo"
}
_PARTICLES = {"ha": ("w", "a"), "he": ("e",), "wo": ("w", "o")}


def romaji_readings(word: str) -> list[Phonemes]:
    """Empty if it is not romaji."""
    letters = re.sub("([aiueo])[\u0304\u0302]", r"\1\1", unicodedata.normalize("NFD", word.lower()))
    letters = re.sub("oh(?![aiueoy])", "oo", letters)
    moras = list(_MORA.finditer(letters))
    if not moras or sum(len(mora[0]) for mora in moras) != len(letters):
        return []

    def sounds(mora: re.Match[str], syllables: dict[str, str]) -> list[str]:
        if not mora["vowel"]:
            return ["N" if mora["nasal"] else "cl"]
        return syllables.get(mora[0], f"{_ONSETS.get(mora['onset'], mora['onset'])} {mora['vowel']}").split()

    systems = (_SYLLABLES | _KUNREI, _SYLLABLES)
    readings = [tuple(sound for mora in moras for sound in sounds(mora, system)) for system in systems]
    return list(dict.fromkeys(readings + ([_PARTICLES[letters]] if letters in _PARTICLES else [])))


def is_romaji(text: str) -> bool:
    """Whether the text is in Latin letters, and nearly all of its words can be read as romaji."""
    words = re.findall(LATIN_WORD, text)
    if not words or any(map(str.isalpha, re.sub(LATIN_WORD, "", text))) or all(len(word) == 1 for word in words):
        return False
    return sum(bool(romaji_readings(word)) for word in words) >= 0.75 * len(words)
