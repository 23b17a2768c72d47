"""TextGrids in all of Praat's forms: long, short, chronological and binary.

praatio is not used, because it misreads exponents and negative times, and lacks the last two forms.
"""

import json
import math
import re
import struct
import unicodedata
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from rule_server.for_clients import decode_text, read_bytes
from sonayomi.transcript import Tier
from sonayomi_wire.errors import InputError

_BINARY_MARK = b"ooBinaryFile"
_CHRONOLOGICAL_MARK = "Praat chronological TextGrid text file"
_HAS_POINTS = {"IntervalTier": False, "TextTier": True}
_QUOTED = r'[^"]*(?:""[^"]*)*'
_TOKEN = re.compile(
    rf'=[ \t]*"(?P<value>{_QUOTED})"(?=[ \t]*(?:!.*)?$)'
    r'|(?:text|mark|name) ?=[ \t]*"(?=(?:[^"\n]|"")*"[^"\s!])(?P<careless>.*)"[ \t]*$'  # quotation marks not doubled
    rf'|"(?P<string>{_QUOTED})"'
    r'|(?P<number>[-+.\d][^\s!"]*)'
    r'|(?P<unclosed>")'
    r'|!.*|\[[ \d]*\]|[^\s"=]+',  # comments, and the long form's names for its fields
    re.MULTILINE,
)


@dataclass
class GridTier:
    """A tier as its file has it, with the empty intervals."""

    name: str
    has_points: bool
    entries: list[tuple[float, float, str]] = field(default_factory=list)


def read_textgrid_tiers(path: Path, *, language: str | None = None) -> list[Tier]:
    """Every tier in the file's order, whether of intervals or of points, with the entries that have text."""
    tiers = []
    for tier in read_grid(path, language=language):
        filled = tuple((start, end, text.strip()) for start, end, text in tier.entries if text.strip())
        tiers.append(Tier(name=tier.name, entries=filled, has_points=tier.has_points, unlabelled=_unlabelled(tier)))
    return tiers


def _unlabelled(tier: GridTier) -> tuple[float, ...]:
    if tier.has_points:
        return tuple(time for time, _, text in tier.entries if not text.strip())
    return tuple(start for (_, _, before), (start, _, text) in pairwise(tier.entries) if not (before + text).strip())


def read_grid(path: Path, *, language: str | None = None) -> list[GridTier]:
    """Every tier with all of its entries. `language` helps to tell the encoding."""
    return parse_grid(read_bytes(path), path, language=language)


def parse_grid(content: bytes, path: Path, *, language: str | None = None) -> list[GridTier]:
    """As `read_grid`, for content that has been read. Errors name `path`."""
    text = None if content.startswith(_BINARY_MARK) else decode_text(content, path, language=language)
    try:
        if text is None:
            tiers = _binary_tiers(_Bytes(content))
        else:
            tiers = _json_tiers(text) if text.lstrip().startswith("{") else _text_tiers(_Tokens(text))
        if not all(math.isfinite(start + end) for tier in tiers for start, end, _ in tier.entries):
            raise ValueError("one of its times is not a finite number")
    except ValueError as error:
        raise InputError(f"{path}: not a TextGrid that can be read: {error}") from error
    return tiers


def _new_tier(kind: str, name: str) -> GridTier:
    if kind not in _HAS_POINTS:
        raise ValueError(f"{kind[:40]!r} stands where IntervalTier or TextTier should")
    return GridTier(name, _HAS_POINTS[kind])


class _Tokens:
    """The numbers and strings of a text file. As in Praat, all else is comment."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._go_to(0)

    def _go_to(self, position: int) -> None:
        self._position = position
        self._rest = (match for match in _TOKEN.finditer(self._text, position) if match.lastgroup)
        self._next = next(self._rest, None)

    def skip(self, comments: list[str]) -> None:
        """Pass over the first of these texts that directly follows the last token, if any does."""
        for comment in comments:
            if self._text.startswith(comment, self._position):
                self._go_to(self._position + len(comment))
                return

    @property
    def is_at_end(self) -> bool:
        return self._next is None

    @property
    def is_at_number(self) -> bool:
        return self._next is not None and self._next.lastgroup == "number"

    def number(self) -> float:
        token = self._take("a number")
        try:
            return float((token["number"] or "").replace(",", "."))
        except ValueError:
            raise self._unexpected(token, "a number") from None

    def string(self) -> str:
        token = self._take("a text")
        if token.lastgroup in ("number", "unclosed", None):
            raise self._unexpected(token, "a text between quotation marks")
        return token[token.lastgroup or 0].replace('""', '"')

    def entry(self, tier: GridTier) -> tuple[float, float, str]:
        start = self.number()
        return start, start if tier.has_points else self.number(), self.string()

    def _take(self, wanted: str) -> re.Match[str]:
        if (token := self._next) is None:
            raise ValueError(f"it is cut short where {wanted} should follow")
        self._position = token.end()
        self._next = next(self._rest, None)
        return token

    def _unexpected(self, token: re.Match[str], wanted: str) -> ValueError:
        line = self._text.count("\n", 0, token.start()) + 1
        return ValueError(f"line {line} has {token[0].lstrip('= ')[:40]!r} where {wanted} should be")


def _text_tiers(tokens: _Tokens) -> list[GridTier]:
    """Scripts often write wrong counts, so those serve only to tell that a file is cut short."""
    file_type = "" if tokens.is_at_end or tokens.is_at_number else tokens.string()
    if file_type == _CHRONOLOGICAL_MARK:
        return _chronological_tiers(tokens)
    if not file_type.startswith("ooTextFile"):
        raise ValueError('it does not start with File type = "ooTextFile"')
    _check_class(tokens.string())
    while tokens.is_at_number:  # the time domain, and the count of tiers
        tokens.number()
    tiers = []
    while not tokens.is_at_end:
        tier = _new_tier(tokens.string(), tokens.string())
        tiers.append(tier)
        _ = tokens.number()
        tier_end = tokens.number()
        count = tokens.number()
        while tokens.is_at_number:
            tier.entries.append(tokens.entry(tier))
        reaches_its_end = bool(tier.entries) and tier.entries[-1][1] >= tier_end
        if tokens.is_at_end and len(tier.entries) < count and not reaches_its_end:
            raise ValueError(f"it is cut short: the tier {tier.name!r} has {len(tier.entries)} of {count:.0f} entries")
    return tiers


def _check_class(name: str) -> None:
    if name.split()[:1] != ["TextGrid"]:
        raise ValueError(f"it holds a Praat object of the class {name[:40]!r}")


def _chronological_tiers(tokens: _Tokens) -> list[GridTier]:
    _ = tokens.number()
    _ = tokens.number()
    count = tokens.number()
    tiers: list[GridTier] = []
    while len(tiers) < count:
        tiers.append(_new_tier(tokens.string(), tokens.string()))
        tokens.number(), tokens.number()  # its time domain
    # Praat heads an entry with its tier's name in a comment, which a line break in the name would end too early.
    headings = sorted((f"\n\n! {tier.name}:\n" for tier in tiers if "\n" in tier.name), key=len, reverse=True)
    while not tokens.is_at_end:
        tokens.skip(headings)
        number = tokens.number()
        if not (number.is_integer() and 1 <= number <= len(tiers)):
            raise ValueError(f"an entry belongs to tier {number:g}, and there are {len(tiers)}")
        tier = tiers[int(number) - 1]
        tier.entries.append(tokens.entry(tier))
    return tiers


class _Bytes:
    """The fields of a binary file, which are big-endian."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._position = len(_BINARY_MARK)

    def take(self, size: int) -> bytes:
        start = self._position
        self._position = self._position + size
        if self._position > len(self._content):
            raise ValueError("it is cut short")
        return self._content[start : self._position]

    def count(self, size: int) -> int:
        return int.from_bytes(self.take(size), "big")

    def time(self) -> float:
        return float(struct.unpack(">d", self.take(8))[0])

    def string(self, length_size: int = 2) -> str:
        """The greatest length announces UTF-16. Its own length follows, and counts a surrogate pair as one."""
        length = self.count(length_size)
        if length < 256**length_size - 1:
            text = self.take(length).decode("latin-1")
        else:
            units = bytearray()
            for _ in range(self.count(length_size)):
                units += self.take(2)
                if 0xD8 <= units[-2] <= 0xDB:
                    units += self.take(2)
            text = units.decode("utf-16-be")
        return unicodedata.normalize("NFC", text)


def _binary_tiers(fields: _Bytes) -> list[GridTier]:
    _check_class(fields.string(1))
    fields.time(), fields.time()  # the time domain
    has_tiers = fields.count(1)
    tiers = []
    for _ in range(fields.count(4) if has_tiers else 0):
        tier = _new_tier(fields.string(1), fields.string())
        tiers.append(tier)
        fields.time(), fields.time()
        for _ in range(fields.count(4)):
            start = fields.time()
            tier.entries.append((start, start if tier.has_points else fields.time(), fields.string()))
    return tiers


def _json_tiers(text: str) -> list[GridTier]:
    """praatio can save a TextGrid as JSON, with its tiers in a list or by name."""
    try:
        listed = json.loads(text)["tiers"]
        if isinstance(listed, dict):
            listed = [{"name": name, "class": each["type"], **each} for name, each in listed.items()]
        tiers = []
        for each in listed:
            tier = _new_tier(str(each["class"]), str(each["name"]))
            for *times, label in each["entries"]:
                tier.entries.append((float(times[0]), float(times[-1]), str(label)))
            tiers.append(tier)
    except (LookupError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError("it is JSON, but not praatio's") from error
    return tiers
