"""The sounds within a phone's symbol: one for most, and two for a diphthong or a prenasalised stop."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rule_server.languages.ipa.features import Features, distance, features_of, is_listed

TIE = "\u0361"
# What keyboards, older charts and other programs write for a symbol of the chart.
_LOOK_ALIKES = str.maketrans(
    {
        **{
            "g": "ɡ",
            ":": "ː",
            "'": "ʼ",
            "’": "ʼ",
            "\u035c": TIE,
            "+": "\u031f",
            "ε": "ɛ",
            "ǝ": "ə",
            "γ": "ɣ",
            "φ": "ɸ",
        },
        **{"ɩ": "ɪ", "ɷ": "ʊ", "ᵻ": "ɨ", "ᵿ": "ʉ", "ɚ": "ə˞", "ɝ": "ɜ˞", "ɫ": "lˠ", "ł": "ɬ", "ˁ": "ˤ", "ʱ": "ʰ"},
        **{"ʦ": "t͡s", "ʣ": "d͡z", "ʧ": "t͡ʃ", "ʤ": "d͡ʒ", "ʨ": "t͡ɕ", "ʥ": "d͡ʑ", "\u030a": "\u0325", "\u030d": "\u0329"},
        # Letters of the chart that the feature table lacks, as the nearest that it has.
        **{"ʜ": "ħ", "ʢ": "ʕ", "ʡ": "ʔˤ", "ⱱ": "ʋ"},
    }
)
# Transcribers often leave out the tie of an affricate.
_AFFRICATE = re.compile("(t[\u032a\u0320]?(?=[sʃɕʂɬ])|d[\u032a\u0320]?(?=[zʒʑʐɮ])|ʈ(?=ʂ)|ɖ(?=ʐ)|p(?=f))")
_MURMURS = {"ᵐ": "m", "ᶬ": "ɱ", "ⁿ": "n", "ᶯ": "ɳ", "ᶮ": "ɲ", "ᵑ": "ŋ", "ᶰ": "ɴ"}
_PRENASAL = re.compile(f"^[ˈˌʼ]?([{''.join(_MURMURS)}])")
_LONGEST_PHONE = 24
_SOUND = re.compile("(c\u0327|[^\\W\\d_ʰ-˿ᴬ-ᵪᶛ-ᶿⁿ])([\u0300-\u036fʰ-˿ᴬ-ᵪᶛ-ᶿⁿ]*)")


class Sound(NamedTuple):
    base: str  # a letter, or two that the feature table lists as one sound
    marks: str

    @property
    def features(self) -> Features:
        return features_of(self.base, self.marks)


def in_chart_symbols(text: str) -> str:
    return unicodedata.normalize("NFD", text).translate(_LOOK_ALIKES)


def is_phone(text: str) -> bool:
    """Whether it has a letter of the chart, and no letter that the chart lacks."""
    letters = [letter for letter, _ in _SOUND.findall(in_chart_symbols(text))]
    return bool(letters) and len(text) <= _LONGEST_PHONE and all(map(is_listed, letters))


def _letters(phone: str) -> Iterator[Sound]:
    spelled = _PRENASAL.sub(lambda murmur: _MURMURS[murmur[1]], in_chart_symbols(phone))
    for letter, marks in _SOUND.findall(_AFFRICATE.sub(f"\\1{TIE}", spelled)):
        if is_listed(letter):
            yield Sound(letter, marks)


def sounds_in(phone: str) -> list[Sound]:
    """Empty if the phone has no letter of the chart. A letter that is written twice is one long sound."""
    sounds: list[Sound] = []
    for sound in _letters(phone):
        last = sounds[-1] if sounds else None
        if last and TIE in last.marks and is_listed(tied := f"{last.base}{TIE}{sound.base}"):
            sounds[-1] = Sound(tied, last.marks.replace(TIE, "") + sound.marks)
        elif last and last.base == sound.base:
            sounds[-1] = Sound(last.base, f"{sound.marks}ː")
        else:
            sounds.append(sound)
    return sounds


def nearest_units(sound: Sound, units: Sequence[str]) -> list[tuple[float, str]]:
    """Each of a network's units with its distance, the nearest first."""

    def distance_to(unit: str) -> float:
        (other,) = sounds_in(unit)
        # Some letters have the same features, such as a trill's and a tap's.
        return distance(sound.features, other.features) + 0.45 * (sound.base != other.base)

    return sorted(((distance_to(unit), unit) for unit in units), key=lambda pair: pair[0])
