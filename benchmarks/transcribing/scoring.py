"""Compares what was written with what was said. Both sides are spelled alike first, so that only hearing counts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

from num2words import num2words
from rapidfuzz.distance import Levenshtein

from sonayomi import Interval

_FILLER = re.compile(r"u+[hm]+|a+h|e+r+m?|h*m+|m+h+m+")
_UH_OR_UM = re.compile(r"u+[hm]+")
_TAG = re.compile(r"\[.*?\]|<.*?>")
_TOKEN = re.compile(r"[a-z]+(?:'[a-z]+)*|\d+")
_SPELLINGS = {"ok": "okay", "alright": "all right", "yknow": "you know", "guesthouse": "guest house", "wifi": "wi fi"}
_LONGEST_CARDINAL_DIGITS = 2  # a longer number in these recordings is a code, and is said digit by digit


def _tokens(text: str) -> Iterator[str]:
    plain = re.sub(r"\$(\d+)", r"\1 dollars", _TAG.sub(" ", text.lower())).replace(":00", "")
    for token in _TOKEN.findall(plain):
        if token.isdigit():
            numbers = [token] if len(token) <= _LONGEST_CARDINAL_DIGITS else list(token)
            yield from _TOKEN.findall(" ".join(num2words(int(number)) for number in numbers))
        else:
            yield from _SPELLINGS.get(token, token).split()


def spelled_alike(words: Sequence[Interval]) -> list[Interval]:
    """English. An interval may hold a whole turn, whose words all get its times."""
    return [replace(word, text=token) for word in words for token in _tokens(word.text)]


def without_fillers(words: Sequence[Interval]) -> list[Interval]:
    return [word for word in words if not _FILLER.fullmatch(word.text)]


def word_errors(said: Sequence[Interval], written: Sequence[Interval]) -> int:
    return Levenshtein.distance([word.text for word in said], [word.text for word in written])


def matches(said: Sequence[Interval], written: Sequence[Interval]) -> Iterator[tuple[Interval, Interval]]:
    """The words that were written rightly. Any "uh" or "um" passes for another."""
    texts = (["uh" if _UH_OR_UM.fullmatch(word.text) else word.text for word in words] for words in (said, written))
    for block in Levenshtein.opcodes(*texts):
        if block.tag == "equal":
            yield from zip(
                said[block.src_start : block.src_end], written[block.dest_start : block.dest_end], strict=True
            )


def is_uh_or_um(word: Interval) -> bool:
    return bool(_UH_OR_UM.fullmatch(word.text))


def with_right_speaker(pairs: Sequence[tuple[Interval, Interval]]) -> int:
    """Under the best naming of the speakers that were found."""
    counts = Counter((said.speaker, written.speaker) for said, written in pairs)
    true = list({speaker for speaker, _ in counts})
    found = [*{speaker for _, speaker in counts}, *[""] * len(true)]
    return max(sum(counts[pair] for pair in zip(true, names, strict=True)) for names in permutations(found, len(true)))


def characters(text: str) -> str:
    """Without punctuation and spaces."""
    return "".join(each for each in unicodedata.normalize("NFKC", text) if unicodedata.category(each)[0] in "LN")
