"""Reads a vocabulary: on each line a word, or a word, a tab and its pronunciation."""

import re
from collections.abc import Iterator

from rule_server.languages.language import Language

_SPACES = r"\s+"


def _separator(lines: list[str], language: Language) -> str:
    """Spreadsheets and other programs' dictionaries have no tabs. A phrase may have a comma or a space too."""

    def has_phonemes(line: str, separator: str) -> bool:
        after_word = "".join(re.split(separator, line, maxsplit=1)[1:])
        symbols = re.sub('[",;]', " ", after_word).split()
        return len(symbols) > 1 and all(language.plain(symbol) in language.class_of for symbol in symbols)

    def fits(separator: str) -> bool:
        pronounced = sum(has_phonemes(line, separator) for line in lines)
        if separator == _SPACES:
            return 2 * pronounced > len(lines)
        parted = sum(separator in line for line in lines)
        return parted == len(lines) > 1 or 2 * pronounced >= parted > 0

    if any("\t" in line for line in lines):
        return "\t"
    return next(filter(fits, (",", ";", _SPACES)), "\t")


def read_vocabulary(text: str, language: Language) -> Iterator[tuple[int, str, str]]:
    """Yield each entry's line, its word, and its pronunciation or nothing."""
    numbered = enumerate(re.split("\r\n|[\r\n]", text), start=1)
    lines = {number: line.lstrip() for number, line in numbered if line.strip(' \t,;"\u3000') and line[0] != "#"}
    separator = _separator(list(lines.values())[:200], language)
    for number, line in lines.items():
        cells = re.split(separator, line, maxsplit=1 if separator == _SPACES else 0)
        word, *rest = (re.sub('^"(.*)"$', r"\1", cell.strip()) for cell in cells)
        yield number, word, next(filter(None, rest), "")
