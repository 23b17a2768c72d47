"""A numeral's readings in any language that num2words has."""

import re
from collections.abc import Iterable
from functools import lru_cache

LONGEST_NUMBER = 15  # digits; a longer one is read out one by one
_LONGEST_IN_LOCALE = {"am": 6}  # num2words never returns from most Amharic numbers over a million
YEARS = range(1100, 2100)


@lru_cache(maxsize=4096)
def say(number: str | int, language_code: str, kind: str = "cardinal") -> str:
    from num2words import num2words

    return str(num2words(number if "." in str(number) else int(number), lang=language_code, to=kind))


def _locale(language_code: str) -> str | None:
    """num2words's name for the language. Left to itself it tries the first two letters, and takes `fil` for `fi`."""
    from num2words import CONVERTER_CLASSES

    language, _, region = language_code.replace("-", "_").partition("_")
    names = (f"{language.lower()}_{region.upper()}", language.lower())
    return next((name for name in names if name in CONVERTER_CLASSES), None)


def _said(numbers: Iterable[str], locale: str, kind: str = "cardinal") -> list[str]:
    """Each number in words, or nothing if num2words cannot say one of them."""
    try:
        return [say(number, locale, kind) for number in numbers]
    except Exception:  # each of its languages fails in its own way at what it lacks
        return []


def number_readings(numeral: str, language_code: str, *, zero: str | None = None) -> list[str]:
    """The likeliest first. `zero` is another word for that digit. Empty if num2words lacks the language."""
    if (locale := _locale(language_code)) is None:
        return []
    number = re.sub(r"[^\d.]", "", numeral)
    digits = number.replace(".", "")
    readings = []
    if len(number) <= _LONGEST_IN_LOCALE.get(locale, LONGEST_NUMBER) and number.count(".") <= 1:
        is_ordinal = not numeral[-1].isdecimal() and "." not in number
        if is_ordinal and (ordinal := _said([number], locale, "ordinal")):
            return ordinal
        if numeral.isdecimal() and int(number) in YEARS:
            readings += _said([number], locale, "year")
        readings += _said([number], locale)
        readings.append(" ".join(_said(number.split("."), locale)))
    names = _said(digits, locale)
    readings.append(" ".join(names))
    if zero and names:
        readings.append(" ".join(zero if digit == "0" else name for digit, name in zip(digits, names, strict=True)))
    return list(dict.fromkeys(filter(None, readings)))
