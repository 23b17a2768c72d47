"""How Japanese speakers say numerals: as text for Open JTalk to read, or in kana."""

import re
from itertools import product

from rule_server.languages.g2p.numerals.any_language import LONGEST_NUMBER, say

_DIGITS = ["ゼロ", "イチ", "ニ", "サン", "ヨン", "ゴ", "ロク", "ナナ", "ハチ", "キュー"]
_ENGLISH = ["ゼロ", "ワン", "ツー", "スリー", "フォー", "ファイブ", "シックス", "セブン", "エイト", "ナイン", "テン"]
_OTHER_NAMES = (
    ("ヨン", "シ"),
    ("ナナ", "シチ"),
    ("キュー", "ク"),
    ("ゼロ", "レー"),
    ("レー", "ゼロ"),
    ("ジュッ", "ジッ"),
)
_CURRENCIES = {"¥": "円", "$": "ドル", "€": "ユーロ", "£": "ポンド"}


def digit_by_digit(digits: str) -> list[str]:
    """In kana. The names of 2 and 5 are often held for two moras, like the others."""
    readings = []
    for zero, held in product(("ゼロ", "マル", "レー"), ({"2": "ニー", "5": "ゴー"}, {})):
        names = {"0": zero, ".": "テン"} | held
        readings.append("".join(names.get(digit) or _DIGITS[int(digit)] for digit in digits))
    if len(digits) <= 2 and digits.isdecimal() and int(digits) < len(_ENGLISH):
        readings.append(_ENGLISH[int(digits)])
    return list(dict.fromkeys(readings))


def with_other_names(reading: str) -> list[str]:
    """A reading in kana with the other name of 4, 7, 9 or 0."""
    return [reading.replace(usual, other) for usual, other in _OTHER_NAMES if usual in reading]


def written_out(numeral: str) -> list[str]:
    """Money, times and dates as they would be written in words, the likeliest first. Empty for a plain number."""
    if numeral[0] in _CURRENCIES:
        return [numeral[1:] + _CURRENCIES[numeral[0]], numeral[1:]]
    if match := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", numeral):
        hour, minute, second = map(int, match.groups("0"))
        rest = (f"{minute}分" if minute else "") + (f"{second}秒" if second else "")
        times = _hours(hour, rest) + (_hours(hour, "半") if rest == "30分" else [])
        return [*times, f"{hour}分{minute}秒", f"{hour}対{minute}"]
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", numeral):
        return ["{}年{}月{}日".format(*map(int, match.groups()))]
    if match := re.fullmatch(r"(\d{1,3})/(\d{1,3})", numeral):
        first, second = map(int, match.groups())
        return ([f"{first}月{second}日"] if first <= 12 and second <= 31 else []) + [f"{second}ぶんの{first}"]
    if match := re.fullmatch(r"(\d{1,3}):(\d{1,3})", numeral):
        return [f"{match[1]}対{match[2]}"]
    return []


def _hours(hour: int, rest: str) -> list[str]:
    return [f"{each}時{rest}" for each in ((hour, hour - 12) if hour > 12 else (hour,))]


def as_amounts(digits: str) -> list[str]:
    """In kanji: as one number, and in pairs, which a comma parts."""
    if not digits.isdecimal() or len(digits) > LONGEST_NUMBER:
        return []
    pairs = [digits[max(0, end - 2) : end] for end in range(len(digits), 0, -2)][::-1]
    said = ("マル" * (len(pair) == 2 and pair[0] == "0") + say(pair, "ja") for pair in pairs)
    return [say(digits, "ja"), "、".join(said)]
