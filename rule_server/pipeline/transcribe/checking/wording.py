"""An utterance's text, in which words can be dropped and added while the rest keeps its spelling and punctuation."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rule_server.languages.pronunciation import Word, normalise

_LONGEST_LOOP_WORDS = 30
_CLOSING_MARKS = re.compile(r"[.,;:!?…、。\"')”」]*")
_OPENING_MARKS = "\"'(“「¿¡$£€"


class Loop(NamedTuple):
    copies: int
    first_copy: list[int]  # the numbers of its words
    surplus: list[int]  # those of the others


def plain_text(words: Iterable[Word]) -> str:
    """In lower case and without punctuation, as rules compare it."""
    return " ".join(re.sub(r"[^\w'-]", "", word.text.casefold()) for word in words)


def loops_in(words: Mapping[int, Word]) -> Iterator[Loop]:
    numbers = list(words)
    texts = [plain_text([word]) for word in words.values()]
    first = 0
    while first < len(texts):
        ends = {length: _end_of_copies(texts, first, length) for length in range(1, _LONGEST_LOOP_WORDS + 1)}
        repeated = [length for length, end in ends.items() if end - first >= 2 * length]
        if not repeated:
            first += 1
            continue
        length = max(repeated, key=ends.__getitem__)  # the shortest of those that reach furthest
        end = ends[length]
        yield Loop((end - first) // length, numbers[first : first + length], numbers[first + length : end])
        first = end


def _end_of_copies(texts: Sequence[str], first: int, length: int) -> int:
    """A last copy that is not whole counts only after many, where the speech model ran out of room."""
    end = first + length
    while end < len(texts) and texts[end] == texts[end - length]:
        end += 1
    is_cut_short = end == len(texts) and end - first > 3 * length
    return end if is_cut_short else end - (end - first) % length


class Wording:
    """Words are named by their numbers. `space` stands between two of them, and is empty in Japanese."""

    def __init__(self, text: str, words: Mapping[int, Word], *, space: str) -> None:
        self._text = normalise(text)
        self._space = space
        self._starts = dict(self._located(words))
        self._dropped = set[int]()
        self._added = defaultdict[int | None, list[str]](list)

    def quote(self, numbers: Iterable[int]) -> str:
        shares = self._shares()
        return "".join(shares[number] for number in numbers).strip()

    def drop(self, numbers: Iterable[int]) -> None:
        self._dropped.update(numbers)

    def add(self, text: str, *, before: int | None) -> None:
        """With None, it goes at the end."""
        self._added[before].append(text)

    def __str__(self) -> str:
        parts = list[str]()
        for number, share in (*self._shares().items(), (None, "")):
            for text in self._added.get(number, ()):
                if parts:
                    parts[-1] = parts[-1].rstrip() + self._space
                parts.append(text + self._space)
            if number not in self._dropped:
                parts.append(share)
        return "".join(parts).strip()

    def _located(self, words: Mapping[int, Word]) -> Iterator[tuple[int, int]]:
        """Where each word's share of the text starts. A word that the reader respelled starts where the last ended."""
        reached = 0
        for place, (number, word) in enumerate(words.items()):
            found = self._text.find(word.text, reached)
            start = reached if found < 0 else reached + len(self._text[reached:found].rstrip(_OPENING_MARKS))
            yield number, start if place else 0
            if found >= 0 and (marks := _CLOSING_MARKS.match(self._text, found + len(word.text))):
                reached = marks.end()

    def _shares(self) -> dict[int, str]:
        """Each word with its punctuation, and the space after it."""
        ends = [*self._starts.values(), len(self._text)][1:]
        return {number: self._text[start:end] for (number, start), end in zip(self._starts.items(), ends, strict=True)}
