"""How English speakers say numbers, money, times and dates. Each function gives phrases, the likeliest first."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, product

from rule_server.languages.g2p.numerals.any_language import LONGEST_NUMBER, YEARS, say

_MONTHS = [
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
]
_MONTH_NAMES = frozenset({*_MONTHS, *(month[:3] for month in _MONTHS), "sept"})
_CURRENCIES = {"$": ("dollar", "cent", "cents"), "£": ("pound", "penny", "pence"), "€": ("euro", "cent", "cents")}
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion", "tn": "trillion"}
_ROMAN_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = {"X" * (number // 10) + _ROMAN_UNITS[number % 10]: number for number in range(2, 40)}
_INTEGER = r"\d{1,3}(?:,\d{3})+|\d+"


def _cardinal(number: str | int) -> str:
    return say(number, "en")


def _ordinal(number: str | int) -> str:
    return say(number, "en", "ordinal")


def _each(*parts: Sequence[str]) -> list[str]:
    """Every way to take one phrase from each part, those with the likeliest phrases first."""
    ranked = sorted(product(*map(enumerate, parts)), key=lambda choice: sum(rank for rank, _ in choice))
    return [" ".join(phrase for _, phrase in choice if phrase) for choice in ranked]


def _digit_by_digit(digits: str) -> list[str]:
    readings = []
    for repeats, zero in product(({}, {2: "double"}, {2: "double", 3: "triple"}), ("zero", "oh")):
        words = []
        for digit, run in groupby(digits):
            name = zero if digit == "0" else _cardinal(digit)
            count = len(list(run))
            words += [repeats[count], name] if count in repeats else [name] * count
        readings.append(" ".join(words))
    return list(dict.fromkeys(readings))


def _in_pairs(digits: str) -> list[str]:
    def pair(two: str, zero: str) -> str:
        if two == "00":
            return "hundred"
        return f"{zero} {_cardinal(two)}" if two[0] == "0" else _cardinal(two)

    odd = len(digits) % 2
    twos = [digits[at : at + 2] for at in range(odd, len(digits), 2)]
    readings = [" ".join(pair(two, zero) for two in twos) for zero in ("oh", "zero")]
    return _each(_digit_by_digit(digits[:odd]), readings)


def _amount(digits: str) -> list[str]:
    if len(digits) > LONGEST_NUMBER:
        return _digit_by_digit(digits)
    readings = [_cardinal(digits)]
    hundreds, rest = divmod(int(digits), 100)
    if 10 < hundreds < 100 and hundreds % 10:
        readings.append(f"{_cardinal(hundreds)} hundred" + (f" and {_cardinal(rest)}" if rest else ""))
    readings += [reading.replace(" and ", " ") for reading in readings]
    readings += [re.sub(r"^one (?=hundred|thousand|\w+illion)", "a ", reading) for reading in readings]
    return list(dict.fromkeys(readings))


def _integer(numeral: str) -> list[str]:
    if "," in numeral:
        return _amount(numeral.replace(",", ""))
    if numeral == "0":
        return ["zero", "oh", "nought", "nil"]
    spelled = _digit_by_digit(numeral) + (_in_pairs(numeral) if len(numeral) > 2 else [])
    if numeral[0] == "0" or len(numeral) > 6:
        return spelled + _amount(numeral)
    year = [say(numeral, "en", "year")] if int(numeral) in YEARS else []
    return list(dict.fromkeys(year + _amount(numeral) + spelled))


def _decimal(whole: str, fraction: str) -> list[str]:
    wholes = _amount(whole.replace(",", "")) if whole.strip("0") else ["zero", "", "nought", "oh"]
    readings = _each(wholes, ["point"], _digit_by_digit(fraction) + _amount(fraction)[:1])
    return readings + _each(wholes[:1], _integer(fraction)[:2] + (["and a half"] if fraction == "5" else []))


def _number(numeral: str) -> list[str]:
    whole, point, fraction = numeral.partition(".")
    return _decimal(whole, fraction) if point else _integer(whole)


def _nth(numeral: str) -> list[str]:
    reading = _ordinal(numeral.replace(",", ""))
    return [reading, reading.replace(" and ", " "), re.sub("^one (?=hundred|thousand)", "", reading)]


def _decade(numeral: str) -> list[str]:
    def plural(reading: str) -> str:
        ending = "es" if reading[-1] == "x" else "s"
        return re.sub("y$", "ie", reading) + ending

    plurals = [plural(reading) for reading in _integer(numeral)]
    return plurals[:3] + _each(_integer(numeral)[:1], ["seconds"])


def _money(sign: str, whole: str, fraction: str, scale: str) -> list[str]:
    unit, cent, cents = _CURRENCIES[sign]
    units = [unit, f"{unit}s"] if whole == "1" and not scale else [f"{unit}s", unit]
    if scale or len(fraction) not in (0, 2):
        amounts = _decimal(whole, fraction) if fraction else _integer(whole)
        return _each(amounts, [_SCALES[scale], scale] if scale else [""], [*units, ""])
    amounts = _amount(whole.replace(",", "")) + (["a"] if whole == "1" else []) + _integer(whole)
    amounts = list(dict.fromkeys(amounts))
    if not fraction.strip("0"):
        return _each(amounts, [*units, "", "quid" if sign == "£" else "bucks"])
    small = f"{_cardinal(fraction)} {cent if fraction == '01' else cents}"
    without_unit = _each(amounts[:2], _in_pairs(fraction)[:1])
    with_unit = _each(amounts, units[:1], [f"and {small}", small, _cardinal(fraction)])
    as_decimal = _each(_decimal(whole, fraction)[:1], units[:1])
    readings = without_unit + with_unit + as_decimal
    return readings if whole.strip("0") else [small, *readings]


def _time(hours: str, minutes: str, seconds: str) -> list[str]:
    hour = int(hours)
    minute = int(minutes)
    this, following = (_cardinal((each - 1) % 12 + 1) for each in (hour, hour + 1))
    names = list(dict.fromkeys([_cardinal(hour), this, _in_pairs(hours)[0]]))
    if seconds:
        spelled = f"{_cardinal(hour)} hours {_cardinal(minute)} minutes and {_cardinal(seconds)} seconds"
        return [*_each(names, _in_pairs(minutes), _in_pairs(seconds)), spelled]
    if not minute:
        return _each(names, ["o'clock", "", "hundred", "hundred hours"]) + ([] if hour % 12 else ["noon", "midnight"])
    distance = min(minute, 60 - minute)
    spans = {15: ["quarter", "a quarter"], 30: ["half"]}.get(distance, [])
    spans += [_cardinal(distance), f"{_cardinal(distance)} minutes"]
    relative = _each(spans, ["past", "after"], [this]) if minute <= 30 else _each(spans, ["to"], [following])
    return _each(names, _in_pairs(minutes)) + relative


def _day_of_month(month: str, day: str) -> list[str]:
    if not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
        return []
    name = _MONTHS[int(month) - 1]
    nth = _ordinal(day)
    return [
        f"{name} {nth}",
        f"the {nth} of {name}",
        f"{nth} of {name}",
        f"{name} the {nth}",
        f"{name} {_cardinal(day)}",
    ]


def _date(first: str, second: str, third: str) -> list[str]:
    if len(first) == 4:
        return _each(_day_of_month(second, third), _integer(first)[:3]) + _groups(first, second, third)
    days = _day_of_month(first, second) + _day_of_month(second, first)
    years = _integer(third)[:3]
    if len(third) == 2:
        years += _integer(f"20{third}")[:1] + _integer(f"19{third}")[:1]
    return _each([*days, f"{_cardinal(first)} {_cardinal(second)}"], years) + _groups(first, second, third)[:4]


def _groups(*groups: str) -> list[str]:
    return _each(*(_integer(group)[:3] for group in groups))


def _fraction(above: str, below: str) -> list[str]:
    names = {"2": ["half"], "4": ["quarter", "fourth"]}.get(below, [_ordinal(below)])
    if above == "1":
        readings = _each(["one", "a", "and a", ""], names)
    else:
        parts = [name.replace("half", "halve") + "s" for name in names]
        readings = _each(["", "and"], [_cardinal(above)], parts)
    plain = _each([_cardinal(above)], ["", "over", "out of", "slash"], [_cardinal(below)])
    return readings + plain + _day_of_month(above, below) + _day_of_month(below, above)


def _range(first: str, second: str) -> list[str]:
    return _each(_integer(first)[:6], ["to", "", "through"], _integer(second)[:6])


_FORMS: tuple[tuple[str, Callable[..., list[str]]], ...] = (
    (f"({_INTEGER})", _integer),
    (rf"({_INTEGER}|)\.(\d+)", _decimal),
    (r"(\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?:st|nd|rd|th)", _nth),
    (r"(\d{1,4})'?s", _decade),
    (rf"([$£€])({_INTEGER})(?:\.(\d+))?(k|m|bn?|tn)?", _money),
    (r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?", _time),
    (r"(\d{4}|\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)", _date),
    (r"(\d{1,3})/(\d{1,3})", _fraction),
    (r"(\d{1,6})[-:](\d{1,6})", _range),
    (r"[-−](\d+(?:\.\d+)?)", lambda numeral: _each(["minus", "negative", ""], _number(numeral))),
    (r"#(\d+)", lambda numeral: _each(["number", ""], _integer(numeral))),
    (r"(\d+(?:\.\d+)?)k", lambda numeral: _each(_number(numeral), ["k", "thousand"])),
)


def english_readings(numeral: str, before: str = "", after: str = "") -> list[str]:
    """Empty if it has none of the forms. `before` and `after` are the neighbouring words, all in small letters."""
    for pattern, read in _FORMS:
        if match := re.fullmatch(pattern, numeral):
            readings = read(*match.groups(""))
            if (day := re.fullmatch(r"([0-3]?\d)(?:st|nd|rd|th)?", numeral)) and {before, after} & _MONTH_NAMES:
                readings += _each(["", "the"], [_ordinal(day[1])], ["", "of"] if after in _MONTH_NAMES else [""])
            return list(dict.fromkeys(readings))
    return []


def readings_besides(written: str, before: str) -> list[str]:
    """For a word with no digit: a Roman numeral, or the "million" of "$5 million", which takes the currency."""
    if number := _ROMAN.get(written) if len(written) > 1 else None:
        return [_cardinal(number), f"the {_ordinal(number)}", _ordinal(number)]
    if before[:1] in _CURRENCIES and written.lower() in _SCALES.values():
        return [f"{written.lower()} {_CURRENCIES[before[0]][0]}s"]
    return []
