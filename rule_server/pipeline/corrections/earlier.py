"""Reads a request's corrections as each speaker's earlier words, with the pauses between them."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from rule_server.languages.language import PAUSE, PAUSE_LABELS, Language
from rule_server.pipeline.given_labels import in_own_symbols
from rule_server.pipeline.job import Job
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import Corrections, Interval

_ROUNDING_SECONDS = 1e-4  # between two labels
_LATEST_SECONDS = 1e6


@dataclass(frozen=True, slots=True)
class Reviewed:
    """A phoneme or a pause, as a person left it."""

    index: int | None  # in the request. A gap between two phonemes is a pause with none.
    label: str
    symbol: str  # the label in the language's own symbols, if it is understood
    start_seconds: float
    end_seconds: float
    is_start_fixed: bool = False
    is_label_fixed: bool = False
    word: Interval | None = None

    @property
    def is_pause(self) -> bool:
        return self.symbol == PAUSE

    @property
    def span_seconds(self) -> tuple[float, float]:
        return self.start_seconds, self.end_seconds

    @property
    def middle_seconds(self) -> float:
        return (self.start_seconds + self.end_seconds) / 2


class ReviewedTier(NamedTuple):
    """One speaker's. The phonemes tile the time from the start of the recording to the last of them."""

    phonemes: list[Reviewed]
    words: list[Interval]


@dataclass(eq=False)
class EarlierWord:
    """Without `text`, it is a run of phonemes that no word holds. Without `phonemes`, a person removed them all."""

    text: str
    phonemes: list[Reviewed]  # a pause may be among them, but not at either end
    start_seconds: float
    end_seconds: float
    has_fixed_labels: bool
    pause_before: Reviewed | None = None
    pause_after: Reviewed | None = None

    @property
    def middle_seconds(self) -> float:
        return (self.start_seconds + self.end_seconds) / 2

    @property
    def has_corrections(self) -> bool:
        is_end_fixed = self.pause_after is not None and self.pause_after.is_start_fixed
        return self.has_fixed_labels or is_end_fixed or any(each.is_start_fixed for each in self.phonemes)


def reviewed_by_speaker(corrections: Corrections, job: Job) -> dict[str, ReviewedTier]:
    indices = defaultdict[str, list[int]](list)
    for index, phoneme in enumerate(corrections.phonemes):
        indices[phoneme.interval.speaker].append(index)
    words = defaultdict[str, list[Interval]](list)
    for word in corrections.words:
        if word.text.strip():
            words[word.speaker].append(word)
    labels = {name: [corrections.phonemes[index].interval for index in own] for name, own in indices.items()}
    for own in labels.values():
        _check_order(own, "phoneme")
    for own in words.values():
        _check_order([word for word in own if not 0 <= word.start_seconds == word.end_seconds], "word")

    spoken = {name: [label for label in own if not _is_pause(label)] for name, own in labels.items()}
    symbols = in_own_symbols(spoken, job)
    tiers = {}
    for name, own_indices in indices.items():
        timed_words = [word for word in words[name] if word.start_seconds < word.end_seconds]
        tiers[name] = ReviewedTier(
            list(_tiled(corrections, own_indices, iter(symbols[name]), timed_words)), words[name]
        )
    return tiers


def _is_pause(label: Interval) -> bool:
    return label.text.strip() in PAUSE_LABELS


def _check_order(intervals: Sequence[Interval], kind: str) -> None:
    reached_seconds = 0.0
    last_start_seconds = -math.inf
    for each in intervals:
        place = f"the corrections' {kind} {each.text[:20]!r} at {each.start_seconds:g} to {each.end_seconds:g} s"
        if not 0 <= each.start_seconds < each.end_seconds < _LATEST_SECONDS:
            raise InputError(f"{place} is not a span of time")
        if each.start_seconds < reached_seconds - _ROUNDING_SECONDS or each.start_seconds <= last_start_seconds:
            raise InputError(f"{place} is out of order, or overlaps the one before it")
        reached_seconds = each.end_seconds
        last_start_seconds = each.start_seconds


def _tiled(
    corrections: Corrections, indices: Iterable[int], symbols: Iterator[str], words: Sequence[Interval]
) -> Iterator[Reviewed]:
    reached_seconds = 0.0
    for index in indices:
        phoneme = corrections.phonemes[index]
        label = phoneme.interval
        if label.start_seconds > reached_seconds + _ROUNDING_SECONDS:
            yield Reviewed(None, PAUSE, PAUSE, reached_seconds, label.start_seconds)
        yield Reviewed(
            index,
            label.text,
            PAUSE if _is_pause(label) else next(symbols),
            label.start_seconds,
            label.end_seconds,
            phoneme.is_start_fixed,
            phoneme.is_label_fixed,
            _word_at(words, (label.start_seconds + label.end_seconds) / 2),
        )
        reached_seconds = label.end_seconds


def _word_at(words: Sequence[Interval], seconds: float) -> Interval | None:
    place = bisect_right(words, seconds, key=lambda word: word.start_seconds) - 1
    return words[place] if place >= 0 and seconds < words[place].end_seconds else None


def earlier_words(tier: ReviewedTier) -> list[EarlierWord]:
    words = []
    for (_, is_gap), group in groupby(tier.phonemes, key=_grouping):
        own = list(group)
        text = own[0].word.text if own[0].word else ""
        if not is_gap and (word := _word_of(own, text)):
            words.append(word)
    held = {id(each.word) for each in tier.phonemes}
    emptied = (word for word in tier.words if id(word) not in held)
    words += (EarlierWord(word.text, [], word.start_seconds, word.end_seconds, True) for word in emptied)
    return _with_pauses(sorted(words, key=lambda word: word.middle_seconds), tier.phonemes)


def _grouping(reviewed: Reviewed) -> tuple[int, bool]:
    """Its word, and whether it is a pause outside any."""
    return id(reviewed.word), reviewed.word is None and reviewed.is_pause


def earlier_phonemes(reviewed: Sequence[Reviewed], language: Language, *, joins_long_vowels: bool) -> list[EarlierWord]:
    """For a transcript of phonemes, in which each is a word without text."""
    groups: list[list[Reviewed]] = []
    last_phoneme = PAUSE
    for each in reviewed:
        phoneme = language.plain(each.symbol)
        is_repeated = phoneme == last_phoneme
        last_phoneme = phoneme
        if joins_long_vowels and is_repeated and phoneme in language.long and len(groups[-1]) == 1:
            groups[-1].append(each)
        elif not each.is_pause:
            groups.append([each])
    return _with_pauses([word for group in groups if (word := _word_of(group, ""))], reviewed)


def _word_of(group: Sequence[Reviewed], text: str) -> EarlierWord | None:
    has_fixed_labels = any(each.is_label_fixed for each in group)
    spoken = [place for place, each in enumerate(group) if not each.is_pause]
    if not spoken:
        start_seconds = group[0].start_seconds
        return EarlierWord(text, [], start_seconds, group[-1].end_seconds, True) if has_fixed_labels else None
    phonemes = _with_pauses_merged(group[spoken[0] : spoken[-1] + 1])
    return EarlierWord(text, phonemes, phonemes[0].start_seconds, phonemes[-1].end_seconds, has_fixed_labels)


def _with_pauses(words: list[EarlierWord], reviewed: Sequence[Reviewed]) -> list[EarlierWord]:
    """Tell each word of the pauses that touch it."""
    merged = _with_pauses_merged(reviewed)
    before = {each.index: last for last, each in pairwise(merged) if last.is_pause}
    after = {each.index: following for each, following in pairwise(merged) if following.is_pause}
    for word in words:
        if word.phonemes:
            word.pause_before = before.get(word.phonemes[0].index)
            word.pause_after = after.get(word.phonemes[-1].index)
    return words


def _with_pauses_merged(reviewed: Iterable[Reviewed]) -> list[Reviewed]:
    merged: list[Reviewed] = []
    for each in reviewed:
        if merged and merged[-1].is_pause and each.is_pause:
            is_label_fixed = merged[-1].is_label_fixed or each.is_label_fixed
            merged[-1] = replace(merged[-1], end_seconds=each.end_seconds, is_label_fixed=is_label_fixed)
        else:
            merged.append(each)
    return merged
