"""An English word as Japanese speakers say it, and the names of the letters."""

import re
from functools import cache

from rule_server.languages.g2p.spaced_text import SpacedTextReader
from rule_server.languages.loading import load_language
from rule_server.languages.pronunciation import Phonemes

_LETTER_NAMES = [
    *("エー", "ビー", "シー", "ディー", "イー", "エフ", "ジー", "エイチ", "アイ"),
    *("ジェー", "ケー", "エル", "エム", "エヌ", "オー", "ピー", "キュー", "アール"),
    *("エス", "ティー", "ユー", "ブイ", "ダブリュー", "エックス", "ワイ", "ゼット"),
]
_VOWELS = {
    **{"IY": "ii", "IH": "i", "EY": "ee", "EH": "e", "AE": "a", "AA": "a", "AO": "oo", "OW": "oo", "UH": "u"},
    **{"UW": "uu", "AH": "a", "ER": "aa", "AY": "ai", "AW": "au", "OY": "oi"},
}
_CONSONANTS = {"TH": "s", "DH": "z", "ZH": "j", "JH": "j", "V": "b", "L": "r", "HH": "h", "NG": "g"}
_ADDED_VOWELS = {"t": "o", "d": "o", "ch": "i", "j": "i"}  # after any other consonant it is /u/
_DOUBLED = ("P", "T", "K", "CH", "SH", "D", "G", "JH")
_SHORT = ("IH", "EH", "AE", "AA", "UH", "AH")
_JOINED = ((r"\b([kgnhbpmr]) y\b", r"\1y"), (r"\bs i\b", "sh i"), (r"\bz i\b", "j i"), (r"\bh u\b", "f u"))


@cache
def _english() -> SpacedTextReader:
    return SpacedTextReader(load_language("en"))


def letter_by_letter(word: str) -> str:
    """In kana."""
    return "".join(_LETTER_NAMES[ord(letter) - ord("a")] for letter in re.findall("[a-z]", word.lower()))


def _vowel(sound: str, spelled: str, following: str) -> str:
    """Japanese takes a weak vowel, and the vowel of "hot", from the spelling."""
    if sound in ("AH", "AA", "IH") and spelled in ("o", "io", "e", "i") and following != "R":
        return spelled[-1]
    return _VOWELS[sound]


def _borrowed(word: str, sounds: Phonemes) -> Phonemes:
    count = sum(sound in _VOWELS for sound in sounds)
    spellings = re.findall("[aeiouy]+", word.lower())
    spelled = iter(spellings if len(spellings) in (count, count + word.endswith("e")) else ())
    said: list[str] = []
    for at, sound in enumerate(sounds):
        previous = sounds[at - 1] if at else ""
        following = "".join(sounds[at + 1 : at + 2])
        consonant = _CONSONANTS.get(sound, sound.lower())
        if sound in _VOWELS:
            vowel = _vowel(sound, next(spelled, ""), following)
            said += "u" if (sound, *sounds[at + 1 :]) == ("AH", "L") and word.endswith("le") else vowel
        elif sound == "NG":
            said += ["N"] if following in ("K", "G") else ["N", "g"] + ["u"] * (following not in _VOWELS)
        elif following in _VOWELS or (following == "Y" and consonant in "kgnhbpmr"):
            said.append(consonant)
        elif sound == "N" or (sound == "M" and following in ("P", "B")):
            said.append("N")
        elif sound == "R" and previous in _VOWELS:
            said += ["a"] * (previous != "AO")
        else:
            said += ["cl"] * (sound in _DOUBLED and previous in _SHORT and sounds[at + 1 :] in ((), ("S",)))
            said += [consonant, _ADDED_VOWELS.get(consonant, "u")]
    text = " ".join(said)
    for pattern, merged in _JOINED:
        text = re.sub(pattern, merged, text)
    return tuple(text.split())


def english_style(word: str) -> tuple[list[Phonemes], bool]:
    """Return the readings, and whether the English pronunciation that they come from is a guess."""
    readings = []
    is_guess = True
    for english in _english().words(word, {}):
        readings += [_borrowed(word, sounds) for sounds in list(english.pronunciations)[:2]]
        is_guess = english.is_guess
    return readings, is_guess
