"""From a word in IPA to its phones, each spelled as it was written."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from rule_server.languages.ipa.sounds import in_chart_symbols, is_phone, sounds_in
from rule_server.languages.language import PAUSE_LABELS, SPOKEN_NOISE, Language
from sonayomi_wire.errors import InputError

_TIES = "\u0361\u035c"
# Stress, syllables, morphemes, intonation and brackets belong to no one phone.
_BETWEEN_PHONES = "ˈˌ.‿-‐=#|‖↗↘ꜛꜜ↑↓/[]()⟦⟧"
_APOSTROPHES = "'’"
_MAY_BE_EJECTIVE = "ptʈckqɸfθsʃʂɕçxχɬʦʧʨ"
_NASAL_ONSETS = "ᵐᶬⁿᶯᶮᵑᶰ"
_MAY_BE_PRENASALISED = "pbtdʈɖcɟkɡqɢɓɗfvszʃʒrʙ"
_AFFRICATE_ENDS = {"t": "sʃɕʂɬ", "d": "zʒʑʐɮ", "ʈ": "ʂ", "ɖ": "ʐ", "p": "f"}
_PLACE_MARKS = "\u032a\u0320\u033a\u033b"
_MARK = re.compile("[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dffʰ-˿ᴬ-ᵪᵸᶛ-ᶿⁿ꜀-ꜟ:+0-9⁰¹²³⁴-⁹⁻₀-₉]")
_MOST_MARKS = 10
_LEAST_SHARE_OF_SINGLE_PHONES = 0.8


class Split(NamedTuple):
    phones: tuple[str, ...]
    strays: tuple[tuple[int, str], ...]  # each symbol that is not IPA, with its place counted from 1


def _letter(symbol: str) -> str:
    return in_chart_symbols(symbol)[:1]


def _is_one_of(symbol: str, letters: str) -> bool:
    return bool(symbol) and _letter(symbol) in letters


def _starts_an_affricate(phone: str, letter: str) -> bool:
    return _letter(letter) in _AFFRICATE_ENDS.get(phone.rstrip(_PLACE_MARKS), "")


def split_phones(word: str) -> Split:
    """Marks stay with their letter. In a word with no tie bar, a stop and its fricative are one affricate."""
    phones: list[str] = []
    strays: list[tuple[int, str]] = []
    has_ties = any(tie in word for tie in _TIES)
    current = ""  # the phone that a mark would join
    onset = ""  # the marks that wait for a letter
    for at, symbol in enumerate(word):
        if symbol in _APOSTROPHES:
            is_mark = any(letter in _MAY_BE_EJECTIVE for letter in current)  # otherwise it stands for stress
        else:
            is_mark = bool(_MARK.match(symbol)) and symbol not in _BETWEEN_PHONES
        is_nasal_onset = symbol in _NASAL_ONSETS and _is_one_of(word[at + 1 : at + 2], _MAY_BE_PRENASALISED)
        if is_mark and current and not is_nasal_onset:
            if len(current) <= _MOST_MARKS:
                current += symbol
                phones[-1] = current
        elif is_mark and not symbol.isdecimal() and len(onset) < _MOST_MARKS:
            current = ""
            onset = onset + symbol
        elif symbol in _BETWEEN_PHONES or symbol in _APOSTROPHES:
            current = ""
        elif unicodedata.category(symbol) == "Cf":
            continue
        elif is_mark or not is_phone(symbol):
            current = ""
            strays.append((at + 1, symbol))
        elif _is_tied(current) or (not has_ties and _starts_an_affricate(current.lstrip(_NASAL_ONSETS), symbol)):
            current += symbol
            phones[-1] = current
        else:
            current = onset + symbol
            onset = ""
            phones.append(current)
    if onset and not phones:
        strays.append((word.index(onset[0]) + 1, onset[0]))
    return Split(tuple(phones), tuple(strays))


def _is_tied(phone: str) -> bool:
    """Whether its last letter has a tie bar, which normalising may have put before the letter's other marks."""
    marks = re.search("[\u0300-\u036fʰ-˿]*$", phone)
    return len(phone) <= _MOST_MARKS and marks is not None and any(tie in marks[0] for tie in _TIES)


def _is_vowel(phone: str) -> bool:
    return sounds_in(phone)[0].features["syl"] > 0


def listed_phones(written: str) -> tuple[str, ...]:
    """A pronunciation with or without spaces. Between spaces, a diphthong or a consonant such as `mb` stays whole."""
    items = written.strip().strip("/[]").split()
    phones: list[str] = []
    for item in items:
        split = split_phones(item)
        if split.strays:
            raise InputError(f"{split.strays[0][1]!r} in {written[:40]!r} is not IPA")
        whole = "".join(split.phones)
        is_one_sound = len(split.phones) <= 3 and len(set(map(_is_vowel, split.phones))) == 1
        stays_whole = len(items) > 1 and is_one_sound and is_phone(whole) and whole not in (*PAUSE_LABELS, SPOKEN_NOISE)
        phones += [whole] if stays_whole else split.phones
    return tuple(phones)


def are_phonemes(labels: Iterable[str], language: Language) -> bool:
    """Whether these labels are phonemes and not words. IPA's letters spell words too, so there most must be single."""
    if not language.is_open:
        return all(label == SPOKEN_NOISE or language.plain(label) in language.class_of for label in labels)
    splits = [split_phones(label) for label in labels if label not in PAUSE_LABELS and label != SPOKEN_NOISE]
    single = sum(len(split.phones) == 1 or all(map(_is_vowel, split.phones)) for split in splits if not split.strays)
    return single >= _LEAST_SHARE_OF_SINGLE_PHONES * len(splits)
