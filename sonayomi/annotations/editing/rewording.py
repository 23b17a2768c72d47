"""Finds the place in a transcript that a word of its alignment came from.

A result spells a word without its punctuation, may spell it otherwise, and leaves out marks and words that were not
heard. So both are reduced to letters and digits, and a place is known by the words around it.
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from sonayomi.transcript import Utterance
from sonayomi_wire.errors import InputError

_UNSPACED_SCRIPT = re.compile("[\u0e00-\u0eff\u3001-\u30ff\u3400-\u9fff\uff01-\uff9f]")
_MARK = re.compile(r"<rt>.*?</rt>|\[[^\[\]]*\]|\{[^{}]*\}|<[^<>]*>|\([^()]*\)|（[^（）]*）|《[^《》]*》")
_READING = re.compile(r"<r[tpb]|</rb|《|[(（][ぁ-ヿ]+[)）]")
_LAST_STOP = re.compile(r"[.?!]+\s*")
_SLACK_SECONDS = 0.6  # a word is aligned within half a second of its utterance
_LONGEST_RESPELLED_LETTERS = 30


@dataclass(frozen=True, kw_only=True)
class Rewording:
    """One word of a result, retyped. Without `old` words are added, and without `new` it is removed."""

    old: str
    new: str
    start: float
    end: float
    preceding: list[str]  # the speaker's words before it, in order of time
    following: list[str]


class TextEdit(NamedTuple):
    """Puts `new` in the place of some characters of one utterance."""

    utterance: int
    first: int
    end: int
    new: str

    def applied_to(self, text: str) -> str:
        return text[: self.first] + self.new + text[self.end :]


def needs_space(left: str, right: str) -> bool:
    """Whether a space is written between these two pieces of text."""
    return bool(left and right) and not (_UNSPACED_SCRIPT.match(left[-1]) or _UNSPACED_SCRIPT.match(right[0]))


def find_edit(utterances: Sequence[Utterance], rewording: Rewording) -> TextEdit:
    """`utterances` are one speaker's. Raise `InputError` unless one place fits better than any other."""
    letters = _Letters(utterances)
    preceding = _reduced_words(reversed(rewording.preceding))
    following = _reduced_words(rewording.following)
    old = _reduced(rewording.old)
    places = list(letters.occurrences(old) if old else _gaps(letters, preceding, following))
    edit = _best_edit(letters, places, rewording, preceding, following)
    if edit is None and rewording.old and preceding and following:
        respelled = list(_between(letters, preceding[0], following[0]))
        edit = _best_edit(letters, respelled, rewording, preceding, following)
    if edit is None:
        raise InputError("the transcript has no such place at that time, among the same words")
    return edit


def _reduced(text: str) -> str:
    """Decomposed, so that it can be done a character at a time."""
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(each for each in decomposed if unicodedata.category(each)[0] in "LNM")


def _reduced_words(words: Iterator[str] | Sequence[str]) -> list[str]:
    return [reduced for word in words if (reduced := _reduced(word))]


class _Letters:
    """The letters and digits of some utterances in one string, and where each came from."""

    def __init__(self, utterances: Sequence[Utterance]) -> None:
        self.utterances = utterances
        self._written = "\n".join(each.text for each in utterances)
        self._starts = list(accumulate((len(each.text) + 1 for each in utterances), initial=0))
        pieces = [_reduced(character) for character in self._written]
        self.text = "".join(pieces)
        self._origins = [offset for offset, piece in enumerate(pieces) for _ in piece]
        offsets = list(accumulate(map(len, pieces), initial=0))
        marks = [(offsets[each.start()], offsets[each.end()]) for each in _MARK.finditer(self._written)]
        self._mark_ends = {first: end for first, end in marks if first < end}
        self._mark_starts = {end: first for first, end in marks if first < end}

    def occurrences(self, word: str) -> Iterator[tuple[int, int]]:
        for found in re.finditer(f"(?={re.escape(word)})", self.text):
            first = found.start()
            if self._is_word_edge(first) and self._is_word_edge(first + len(word)):
                yield first, first + len(word)

    def words_after(self, position: int, words: Sequence[str]) -> int:
        """How many of the words follow here, past any marks. It is one more if both then end."""
        for count, word in enumerate(words):
            while not self.text.startswith(word, position):
                if position not in self._mark_ends:
                    return count
                position = self._mark_ends[position]
            position += len(word)
        return len(words) + (self._mark_ends.get(position, position) == len(self.text))

    def words_before(self, position: int, words: Sequence[str]) -> int:
        """As `words_after`, backwards. The nearest word is first."""
        for count, word in enumerate(words):
            while not self.text.endswith(word, 0, position):
                if position not in self._mark_starts:
                    return count
                position = self._mark_starts[position]
            position -= len(word)
        return len(words) + (self._mark_starts.get(position, position) == 0)

    def origin(self, position: int) -> tuple[int, int]:
        """The number of a letter's utterance, and its offset there."""
        offset = self._origins[position]
        number = bisect_right(self._starts, offset) - 1
        return number, offset - self._starts[number]

    def _is_word_edge(self, position: int) -> bool:
        if position in (0, len(self.text)):
            return True
        left = self._origins[position - 1]
        right = self._origins[position]
        if right - left == 2 and self._written[left + 1] in "'’":
            return False
        return right - left > 1 or (left < right and not needs_space(self._written[left], self._written[right]))


def _gaps(letters: _Letters, preceding: list[str], following: list[str]) -> Iterator[tuple[int, int]]:
    if preceding:
        yield from ((end, end) for _, end in letters.occurrences(preceding[0]))
    elif following:
        yield from ((first, first) for first, _ in letters.occurrences(following[0]))


def _between(letters: _Letters, before: str, after: str) -> Iterator[tuple[int, int]]:
    """Where one word of another spelling stands between two known ones, as "2" may for "two"."""
    starts = [first for first, _ in letters.occurrences(after)]
    for _, first in letters.occurrences(before):
        index = bisect_right(starts, first)
        if index == len(starts) or starts[index] - first > _LONGEST_RESPELLED_LETTERS:
            continue
        number, offset = letters.origin(first)
        last_number, last_offset = letters.origin(starts[index] - 1)
        written = letters.utterances[number].text[offset : last_offset + 1]
        if number == last_number and len(written.split()) == 1 and any(each.isnumeric() for each in written):
            yield first, starts[index]


def _best_edit(
    letters: _Letters, places: list[tuple[int, int]], rewording: Rewording, preceding: list[str], following: list[str]
) -> TextEdit | None:
    fitting = []
    for first, end in places:
        number = _utterance_at(letters, first, end, rewording)
        if number is not None:
            agreeing = letters.words_before(first, preceding) + letters.words_after(end, following)
            fitting.append((agreeing, first, end, number))
    fitting.sort(reverse=True)
    least_agreeing = 1 if rewording.old else 2  # a gap is found by one of its neighbours
    if not fitting or fitting[0][0] < least_agreeing:
        return None
    agreeing, first, end, number = fitting[0]
    if fitting[1:] and fitting[1][0] == agreeing:
        raise InputError("more than one place in the transcript fits")
    if first == end:
        return _insertion(letters, first, number, rewording.new)
    text = letters.utterances[number].text
    return _replacement(text, number, letters.origin(first)[1], letters.origin(end - 1)[1] + 1, rewording)


def _utterance_at(letters: _Letters, first: int, end: int, rewording: Rewording) -> int | None:
    """Of the utterances that the place touches, the nearest in time, if it is near enough."""
    middle_seconds = (rewording.start + rewording.end) / 2

    def distance_seconds(number: int) -> float:
        utterance = letters.utterances[number]
        return max(0.0, utterance.start - middle_seconds, middle_seconds - utterance.end)

    positions = [each for each in (first, end - 1) if 0 <= each < len(letters.text)]
    numbers = sorted({letters.origin(each)[0] for each in positions})
    if first < end and len(numbers) > 1:
        return None
    if first == end:  # utterances without any word may lie in the gap
        numbers = list(range(numbers[0], numbers[-1] + 1))
    nearest = min(numbers, key=distance_seconds)
    return nearest if distance_seconds(nearest) <= _SLACK_SECONDS else None


def _insertion(letters: _Letters, position: int, number: int, new: str) -> TextEdit:
    text = letters.utterances[number].text
    if position and (previous := letters.origin(position - 1))[0] == number:
        offset = previous[1] + 1
        if not _LAST_STOP.fullmatch(text, offset):
            while offset < len(text) and needs_space(text[offset - 1], text[offset]) and not text[offset].isspace():
                offset += 1  # past the word's own punctuation
        return TextEdit(number, offset, offset, " " * needs_space(text[:offset], new) + new)
    is_before_a_word = position < len(letters.text) and letters.origin(position)[0] == number
    offset = letters.origin(position)[1] if is_before_a_word else 0
    while offset and needs_space(text[offset - 1], text[offset]) and not text[offset - 1].isspace():
        offset -= 1
    return TextEdit(number, offset, offset, new + " " * needs_space(new, text[offset:]))


def _replacement(text: str, number: int, first: int, end: int, rewording: Rewording) -> TextEdit:
    signs = re.fullmatch(r"(\W*).*?(\W*)", rewording.old, re.DOTALL)  # as in "$5" and "goin'"
    if signs and text.endswith(signs[1], 0, first) and text.startswith(signs[2], end):
        first -= len(signs[1])
        end += len(signs[2])
    if _READING.match(text, end):
        raise InputError("the transcript gives this word a reading, which would no longer fit")
    if rewording.new:
        return TextEdit(number, first, end, rewording.new)
    # One of the spaces around a removed word goes with it.
    if text[first - 1 : first] == " " and not text[end : end + 1].isalnum():
        first -= 1
    elif text[end : end + 1] == " ":
        end += 1
    return TextEdit(number, first, end, "")
