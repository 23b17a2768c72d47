"""Label files that arrive as text: HTK's master label files, full-context labels, and strings of phonemes."""

import re
from collections.abc import Sequence

from rule_server.languages.language import PAUSE_LABELS, SPOKEN_NOISE, Language
from sonayomi_wire.errors import InputError

_MASTER_HEADER = "#!MLF!#"
_TIMES = re.compile(r"(\d+(?:\.\d+)?)\s+(\d+(?:\.\d+)?)\s+(?=[^\d\s])")
_IN_CONTEXT = re.compile(r"(?:[^\s^]+\^)?[A-Za-z]+\d?-([A-Za-z]+\d?)\+[A-Za-z]+\d?(?:[=/]\S*)?")
_LATER_STATE = re.compile(r"\[[3-9]\]$")
_SHORTEST_SAMPLES = 1000


def _master_labels(lines: Sequence[str]) -> list[str]:
    if (count := sum(line.startswith('"') and line.endswith('"') for line in lines)) > 1:
        raise InputError(f"the master label file has labels for {count} recordings; give each recording its own")
    rows = (line.split() for line in lines if line != "." and not line.startswith('"'))
    return [_first_label(row) for row in rows]


def _first_label(row: Sequence[str]) -> str:
    """Up to two times come before it."""
    labels = (cell for cell in row[:3] if not cell.isdecimal())
    return next(labels, row[-1])


def _without_times(lines: Sequence[str]) -> list[str] | None:
    """None unless each line starts with two times. Two numbers that start a lone sentence are usually spoken."""
    matches = filter(None, map(_TIMES.match, lines))
    times = [match for match in matches if float(match[1]) <= float(match[2])]
    if not lines or len(times) < len(lines):
        return None
    if len(lines) == 1 and (float(times[0][1]) > 0 or float(times[0][2]) < _SHORTEST_SAMPLES):
        return None
    return [match.string[match.end() :] for match in times]


def _centres(labels: Sequence[str]) -> list[str]:
    return [_centre(label) for label in labels if not _LATER_STATE.search(label)]


def _centre(label: str) -> str:
    """A label without its context. A triphone beside a pause has context on one side only."""
    if match := _IN_CONTEXT.fullmatch(label):
        return match[1]
    without_left = label.split("-")[-1]
    return without_left.split("+")[0]


def _are_phonemes(symbols: Sequence[str], language: Language) -> bool:
    return all(language.plain(symbol) in language.class_of or symbol == SPOKEN_NOISE for symbol in symbols)


def _is_phoneme_string(symbols: Sequence[str], language: Language) -> bool:
    """Spelled letters and words such as "uh" are phonemes' names too, so there must be more to go by."""
    if len(symbols) < 2 or not _are_phonemes(symbols, language):
        return False
    classes = [language.class_of.get(language.plain(symbol)) for symbol in symbols]
    if "vowel" not in classes:
        return False
    if "pause" in classes or any(symbol[-1] in "012" for symbol in symbols):
        return True
    text = "".join(symbols)
    if language.spelling:
        return not text.isupper() and classes[-1] in ("vowel", "moraic-nasal", "geminate")
    return set(classes) != {"vowel"} and (text.isupper() or text.islower())


def read_labels(text: str, language: Language) -> tuple[str, bool]:
    """Return the text without times and headers, and whether it is phonemes."""
    lines = [line.strip() for line in text.lstrip("\ufeff").splitlines() if line.strip()]
    is_master = lines[:1] == [_MASTER_HEADER]
    labels = _master_labels(lines[1:]) if is_master else _without_times(lines)
    symbols = " ".join(lines if labels is None else labels).split()
    if any(map(_IN_CONTEXT.fullmatch, symbols)) and _are_phonemes(centres := _centres(symbols), language):
        return " ".join(centres), True
    if symbols and all("^" in symbol and _IN_CONTEXT.fullmatch(symbol) for symbol in symbols):
        return " ".join(_centres(symbols)), True  # another language's, which is refused by its first strange phoneme
    if _is_phoneme_string(symbols, language) or (is_master and _are_phonemes(symbols, language)):
        return " ".join(symbols), True
    if labels is None:
        return text, False
    separator = " " if len(symbols) == len(labels) else "\n"
    return separator.join("\n" if label in PAUSE_LABELS else label for label in labels), False
