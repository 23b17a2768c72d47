"""The ways that a numeral may be said."""

import re
from contextlib import suppress

_LONGEST_NUMBER = 15  # digits; a longer one is read out one by one
_YEARS = range(1100, 2100)


def number_readings(numeral: str, language_code: str, *, zero: str | None = None) -> list[str]:
    """The likeliest first. `zero` is another word for that digit. Empty if num2words lacks the language."""
    from num2words import num2words

    def say(number: str, kind: str = "cardinal") -> str:
        return str(num2words(number if "." in number else int(number), lang=language_code, to=kind))

    digits = re.sub(r"[^\d.]", "", numeral)
    readings = []
    with suppress(NotImplementedError):
        if len(digits) <= _LONGEST_NUMBER and digits.count(".") <= 1:
            if not numeral[-1].isdecimal() and "." not in digits:
                return [say(digits, "ordinal")]
            if numeral.isdecimal() and int(digits) in _YEARS:
                readings.append(say(digits, "year"))
            readings += [say(digits), say(digits).replace(" and ", " ")]
            if "." in digits:
                readings.append(" ".join(map(say, digits.split("."))))
        readings.append(" ".join(say(digit) for digit in digits if digit != "."))
        if zero:
            readings.append(" ".join(zero if digit == "0" else say(digit) for digit in digits if digit != "."))
    return list(dict.fromkeys(readings))
