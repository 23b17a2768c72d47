"""The sounds that the IPA network has outputs for, and which of them stand for any other."""

import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache

from rule_server.languages.ipa.sounds import Sound, nearest_units, sounds_in

# Those that are common in its training languages. Length, tone and finer shades are left to the rules.
_VOWELS = "i y ɨ ɯ u ɪ ʊ e ø o ə ɛ ʌ ɔ æ ɐ a ɑ ɚ ã ẽ õ"
_STOPS = "p b t d ʈ ɖ c ɟ k ɡ q ʔ pʰ tʰ kʰ ts tʃ dʒ tɕ dʑ"
_OTHERS = "m n ɲ ŋ r ɾ ɹ f v β θ ð s z ʃ ʒ ɕ ç x ɣ ʁ h j w l ʎ"
UNITS = tuple(f"{_VOWELS} {_STOPS} {_OTHERS}".split())

# Features describe how a sound is made. For these, the nearest by features does not sound the nearest.
_HEARD_AS = {
    **{"ɭ": "l", "ʟ": "l", "ɽ": "ɾ", "ɺ": "ɾ", "ɻ": "ɹ", "ʀ": "ʁ", "ʋ": "v", "ɥ": "j", "ɰ": "ɣ"},
    **{"χ": "x", "ħ": "h", "ʕ": "ʁ", "ʑ": "ʒ", "ʝ": "j", "ɬ": "ʃ", "ɮ": "ʒ", "p͡f": "f", "d͡z": "z"},
    **{"ɒ": "ɔ", "ɵ": "ø", "ɞ": "ø", "ɘ": "ə", "ʏ": "y", "ɑ̃": "ã", "ɐ̃": "ã", "ɔ̃": "õ", "ɛ̃": "ẽ", "nʲ": "ɲ"},
}

_NEIGHBOURHOOD = 1.4
_COST_A_DISTANCE = 3.0
# The training languages hardly write it. The network hears its silence or its creak as these.
_GLOTTAL_STOP_HEARD_AS = {"pau": 1.0, "t": 1.0, "k": 1.0, "p": 1.0, "h": 2.0}


@lru_cache(maxsize=4096)
def unit_of(sound: Sound) -> str:
    for written in (*(sound.base + mark for mark in sound.marks), sound.base):
        if written in _HEARD_AS:
            return _HEARD_AS[written]
        if (composed := unicodedata.normalize("NFC", written)) in UNITS:
            return composed
    return nearest_units(sound, UNITS)[0][1]


def units_in(phone: str) -> tuple[str, ...]:
    return tuple(map(unit_of, sounds_in(phone)))


@cache
def neighbours_of(unit: str) -> dict[str, float]:
    """One symbol covers other sounds in each language, so the units near it count for it, the nearer the more."""
    near = nearest_units(sounds_in(unit)[0], UNITS)
    costs = {other: _COST_A_DISTANCE * distance for distance, other in near if 0 < distance <= _NEIGHBOURHOOD}
    return costs | _GLOTTAL_STOP_HEARD_AS if unit == "ʔ" else costs


def nearest_phoneme(unit: str, symbols: Mapping[str, str]) -> str:
    """Of a language's phonemes, given with their IPA `symbols`, the single sound that is most like this unit."""
    single = {symbol: phoneme for phoneme, symbol in symbols.items() if len(sounds_in(symbol)) == 1}
    return single[nearest_units(sounds_in(unit)[0], list(single))[0][1]]
