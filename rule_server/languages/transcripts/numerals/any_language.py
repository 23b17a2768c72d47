"""A numeral's readings in any language that num2words has."""

import re
from contextlib import suppress

LONGEST_NUMBER = 15  # digits; a longer one is read out one by one
YEARS = range(1100, 2100)


def say(number: str | int, language_code: str, kind: str = "cardinal") -> str:
    from num2words import num2words

    return str(num2words(number if "." in str(number) else int(number), lang=language_code, to=kind))


def number_readings(numeral: str, language_code: str, *, zero: str | None = None) -> list[str]:
    """The likeliest first. `zero` is another word for that digit. Empty if num2words lacks the language."""
    number = re.sub(r"[^\d.]", "", numeral)
    digits = number.replace(".", "")
    readings = []
    with suppress(NotImplementedError):
        if len(number) <= LONGEST_NUMBER and number.count(".") <= 1:
            if not numeral[-1].isdecimal() and "." not in number:
                return [say(number, language_code, "ordinal")]
            if numeral.isdecimal() and int(number) in YEARS:
                readings.append(say(number, language_code, "year"))
            readings.append(say(number, language_code))
            readings.append(" ".join(say(part, language_code) for part in number.split(".")))
        for nought in (say(0, language_code), zero) if zero else (say(0, language_code),):
            readings.append(" ".join(nought if digit == "0" else say(digit, language_code) for digit in digits))
    return list(dict.fromkeys(readings))
