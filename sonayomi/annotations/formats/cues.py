"""Groups a reading's words into subtitles, with the transcript's own punctuation."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import on_one_line
from sonayomi.annotations.formats.tiers import by_speaker
from sonayomi.results import Interval, Reading
from sonayomi.transcript import Utterance

_LINE_COLUMNS = 42
_LONGEST_SECONDS = 7.0
_PAUSE_SECONDS = 0.7
_SLACK_SECONDS = 1.0  # how far outside its utterance's rough times a word may lie
_SENTENCE_END = re.compile(r"(?<!\b[A-Z])(?<!\b(?:Mr|Ms|Dr|St))(?<!\bMrs)[.?!。？！…][\"'”’」』)]*$")
_MARKUP = re.compile(r"<[^<>]*>|\{[^{}]*\}|\[[^\[\]]*\]")
_CLOSING = re.compile(r"""(?:\s*[.,;:?!…。、，．？！”’»」』—–]|["'%-])*""")
_OPENING = re.compile(r"""["'“‘«「『¿¡$£€]{0,3}\Z""")


class Cue(NamedTuple):
    start: float
    end: float
    speaker: str | None
    lines: list[str]


@dataclass
class _Word:
    text: str
    start: float
    end: float
    follows_space: bool
    starts_utterance: bool = False


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def _joined(words: Sequence[_Word]) -> str:
    return on_one_line("".join(" " * word.follows_space + word.text for word in words))


def _find(word: str, text: str, position: int) -> int:
    """Where the word next stands, other than inside a longer one, or -1."""
    while (position := text.find(word, position)) >= 0:
        end = position + len(word)
        neighbours = text[max(0, position - 1) : position] + text[end : end + 1]
        is_inside_a_word = word.isascii() and re.search("[A-Za-z]", neighbours)
        if not is_inside_a_word:
            break
        position += 1
    return position


def _punctuated(words: Sequence[Interval], utterances: Sequence[Utterance], *, has_spaces: bool) -> Iterator[_Word]:
    """Follow the words through the transcript, and give each the marks that touch it there."""
    current = 0
    position = 0
    for word in words:
        written = _Word(word.text, word.start, word.end, has_spaces)
        for number in range(current, len(utterances)):
            utterance = utterances[number]
            search_start = position if number == current else 0
            if utterance.start - _SLACK_SECONDS > word.end:
                break
            if utterance.end + _SLACK_SECONDS < word.start:
                continue
            if (found := _find(word.text, utterance.text, search_start)) < 0:
                continue
            before = _MARKUP.sub("", utterance.text[search_start:found])
            current = number
            position = found + len(word.text)
            after = _MARKUP.sub("", utterance.text[position : position + 40])
            opening = _OPENING.search(before)
            closing = _CLOSING.match(after)
            assert opening
            assert closing
            if utterance.text.startswith(closing[0], position):
                position += len(closing[0])
            written.text = opening[0] + word.text + closing[0]
            written.follows_space = any(map(str.isspace, before)) or (has_spaces and not search_start)
            written.starts_utterance = not search_start
            break
        yield written


def _words_of(speaker: str | None, own: Reading) -> list[_Word]:
    """Without words, the subtitles are moras, or else phonemes."""
    if own.words:
        timed = own.given.utterances if own.given else ()
        utterances = [each for each in timed if speaker in (None, each.speaker or "")]
        utterances.sort(key=lambda utterance: utterance.start)
        whole = Utterance(text=own.transcript or "", start=0, end=inf)
        return list(_punctuated(own.words, utterances or [whole], has_spaces=not own.moras))
    if own.moras:
        return [_Word(mora.text, mora.start, mora.end, False) for mora in own.moras]
    return [_Word(each.phoneme, each.start, each.end, True) for each in own.phonemes if each.phoneme != PAUSE]


def _phrases(words: Sequence[_Word]) -> list[list[_Word]]:
    phrases: list[list[_Word]] = []
    for last, word in zip([None, *words], words, strict=False):
        if (
            not last
            or word.starts_utterance
            or word.start - last.end >= _PAUSE_SECONDS
            or _SENTENCE_END.search(last.text)
        ):
            phrases.append([])
        phrases[-1].append(word)
    return phrases


def _lines(words: Sequence[_Word]) -> list[str]:
    """One line, or two that are as even as they can be."""
    whole = _joined(words)
    if _columns(whole) <= _LINE_COLUMNS or len(words) == 1:
        return [whole]
    pairs = ([_joined(words[:cut]), _joined(words[cut:])] for cut in range(1, len(words)))
    return min(pairs, key=lambda pair: max(map(_columns, pair)))


def _is_readable(words: Sequence[_Word]) -> bool:
    seconds = words[-1].end - words[0].start
    if seconds > _LONGEST_SECONDS or _columns(_joined(words)) > 2 * _LINE_COLUMNS:
        return False
    return max(map(_columns, _lines(words))) <= _LINE_COLUMNS


def _readable_parts(words: Sequence[_Word]) -> Iterator[Sequence[_Word]]:
    """Cut a long phrase near its middle, at a comma or a pause if there is one."""
    if len(words) == 1 or _is_readable(words):
        yield words
        return

    def merit(cut: int) -> tuple[bool, float, float]:
        last = words[cut - 1]
        is_at_a_comma = last.text.endswith(tuple(",;:、，"))
        pause_seconds = round(words[cut].start - last.end, 1)
        words_from_middle = abs(cut - len(words) / 2)
        return is_at_a_comma, pause_seconds, -words_from_middle

    margin = max(1, len(words) // 4)
    cut = max(range(margin, len(words) - margin + 1), key=merit)
    yield from _readable_parts(words[:cut])
    yield from _readable_parts(words[cut:])


def cues_of(reading: Reading) -> list[Cue]:
    """In order of time. Those of two speakers may overlap."""
    cues = []
    for speaker, own in by_speaker(reading).items():
        for phrase in _phrases(_words_of(speaker, own)):
            for part in _readable_parts(phrase):
                cues.append(Cue(part[0].start, part[-1].end, speaker, _lines(part)))
    return sorted(cues, key=lambda cue: cue.start)
