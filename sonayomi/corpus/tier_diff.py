"""Compares two versions of a tier, and sees no change in what an editor does by saving."""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import printable
from sonayomi.annotations.formats.tiers import Entry

_LAB_ROUNDING_SECONDS = 0.000051  # a .lab file has four decimals
_UNDER_A_MILLISECOND = 0.000999


class Block(NamedTuple):
    """Entries that stand for each other, by their indices. Either side may be empty."""

    old: range
    new: range
    is_same_text: bool  # then each side has one


def is_same_time(first: float, second: float) -> bool:
    """ELAN has only whole milliseconds, to which it rounds or cuts."""
    distance = abs(first - second)
    if distance <= _LAB_ROUNDING_SECONDS:
        return True
    return distance < _UNDER_A_MILLISECOND and any(abs(time - round(time, 3)) < 1e-9 for time in (first, second))


def index_at(times: Sequence[float], time: float) -> int | None:
    """Of that time among sorted ones."""
    after = bisect_left(times, time)
    near = [index for index in (after - 1, after) if 0 <= index < len(times) and is_same_time(times[index], time)]
    return min(near, key=lambda index: abs(times[index] - time), default=None)


def plain(text: str) -> str:
    """As it is compared: editors compose characters, and change line ends."""
    return unicodedata.normalize("NFC", printable(text)).strip()


def is_same_entry(first: Entry, second: Entry) -> bool:
    has_same_times = is_same_time(first[0], second[0]) and is_same_time(first[1], second[1])
    return has_same_times and plain(first[2]) == plain(second[2])


def are_same(first: Sequence[Entry], second: Sequence[Entry]) -> bool:
    return len(first) == len(second) and all(map(is_same_entry, first, second))


def tiled(phones: Sequence[Entry], end_seconds: float) -> list[Entry]:
    """From zero to that end, with pauses in the gaps. Of two that overlap, the later one's start holds."""
    tiles: list[Entry] = []
    for start, end, label in sorted(phones):
        start = max(start, 0.0)
        end = min(end, end_seconds)
        if end <= start:
            continue
        reached = tiles[-1][1] if tiles else 0.0
        if start > reached and not is_same_time(start, reached):
            tiles.append((reached, start, PAUSE))
        elif tiles and start > tiles[-1][0]:
            tiles[-1] = (tiles[-1][0], start, tiles[-1][2])
        elif tiles:
            tiles.pop()
        tiles.append((start, end, label))
    reached = tiles[-1][1] if tiles else 0.0
    if reached < end_seconds and not is_same_time(reached, end_seconds):
        tiles.append((reached, end_seconds, PAUSE))
    return tiles


def blocks(old: Sequence[Entry], new: Sequence[Entry]) -> Iterator[Block]:
    """Entries that are unchanged anchor the comparison, so only the short runs between them are matched by text."""
    old_starts = [start for start, _, _ in old]
    old_from = 0
    new_from = 0
    for new_index, entry in enumerate(new):
        old_index = index_at(old_starts, entry[0])
        if old_index is not None and old_index >= old_from and is_same_entry(old[old_index], entry):
            yield from _by_text(old, new, range(old_from, old_index), range(new_from, new_index))
            yield _pair(old_index, new_index, is_same_text=True)
            old_from = old_index + 1
            new_from = new_index + 1
    yield from _by_text(old, new, range(old_from, len(old)), range(new_from, len(new)))


def _pair(old_index: int, new_index: int, *, is_same_text: bool) -> Block:
    return Block(range(old_index, old_index + 1), range(new_index, new_index + 1), is_same_text)


def _by_text(old: Sequence[Entry], new: Sequence[Entry], old_run: range, new_run: range) -> Iterator[Block]:
    if not old_run and not new_run:
        return
    old_texts = [plain(old[index][2]) for index in old_run]
    new_texts = [plain(new[index][2]) for index in new_run]
    opcodes = SequenceMatcher(None, old_texts, new_texts, autojunk=False).get_opcodes()
    for tag, old_first, old_stop, new_first, new_stop in opcodes:
        olds = old_run[old_first:old_stop]
        news = new_run[new_first:new_stop]
        if len(olds) == len(news):
            yield from (_pair(*indices, is_same_text=tag == "equal") for indices in zip(olds, news, strict=True))
        else:
            yield Block(olds, news, is_same_text=False)


def _overlap(first: Entry, second: Entry) -> bool:
    """Entries that only touch do not, but points at one time do."""
    if is_same_time(first[0], second[0]):
        return True
    start = max(first[0], second[0])
    end = min(first[1], second[1])
    return start < end and not is_same_time(start, end)


def overlapping(entries: Sequence[Entry], entry: Entry) -> list[Entry]:
    """Of entries that are in order."""
    first = max(0, bisect_left(entries, entry[0], key=lambda each: each[0]) - 1)
    stop = bisect_left(entries, entry[1], key=lambda each: each[0]) + 1
    return [each for each in entries[first:stop] if _overlap(each, entry)]


def counterpart(entries: Sequence[Entry], entry: Entry) -> Entry | None:
    """The entry of the same text in about that place."""
    alike = (each for each in overlapping(entries, entry) if plain(each[2]) == plain(entry[2]))
    return min(alike, key=lambda each: abs(each[0] - entry[0]), default=None)
