"""Divides Japanese moras into accent phrases, and turns a phrase's fall into the tones of its moras."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby
from typing import NamedTuple

from rule_server.languages.g2p.accent_dictionary import dictionary_phrases
from rule_server.pipeline.phone import Phone
from sonayomi_wire.v1.recognizer_pb2 import Accent, Interval, Reading

_DEPENDENT_CLASSES = ("moraic-nasal", "geminate")
_PITCHED_CLASSES = ("vowel", "moraic-nasal")
_SAME_SECONDS = 1e-6


class Mora(NamedTuple):
    """`pitch_span_ms` is its vowel or nasal, and has no length if it has none with a voice."""

    interval: Interval
    is_dependent: bool
    pitch_span_ms: tuple[float, float]


class Phrase(NamedTuple):
    moras: Sequence[Mora]
    accent: Accent


def _moras(intervals: Sequence[Interval], phones: Sequence[Phone]) -> Iterator[Mora]:
    ends_ms = [phone.end_ms for phone in phones]
    for interval in intervals:
        ending_there = bisect_left(ends_ms, 1000 * (interval.end_seconds - _SAME_SECONDS))
        place = min(len(phones) - 1, ending_there)
        last = phones[place]
        previous = phones[place - 1]
        is_whole_mora = abs(last.start_ms / 1000 - interval.start_seconds) < _SAME_SECONDS
        follows_vowel = place > 0 and previous.surface_class == "vowel"
        ends_syllable = is_whole_mora and follows_vowel and last.surface in ("i", previous.surface)
        is_dependent = ends_syllable or last.surface_class in _DEPENDENT_CLASSES
        pitch_start_ms = last.start_ms if last.surface_class in _PITCHED_CLASSES else last.end_ms
        yield Mora(interval, is_dependent, (pitch_start_ms, last.end_ms))


def _breath_groups(moras: Sequence[Mora]) -> list[list[Mora]]:
    groups: list[list[Mora]] = []
    for mora in moras:
        if not groups or mora.interval.start_seconds - groups[-1][-1].interval.end_seconds > _SAME_SECONDS:
            groups.append([])
        groups[-1].append(mora)
    return groups


def _by_dictionary(moras: Sequence[Mora], text: str) -> Iterator[tuple[list[Mora], int | None]]:
    """A phrase has the dictionary's accent only if it was said with as many moras."""
    phrases = dictionary_phrases(text)
    written = [(number, kana) for number, phrase in enumerate(phrases) for kana in phrase.moras]
    written_kana = [kana for _, kana in written]
    said_kana = [mora.interval.text for mora in moras]
    matcher = SequenceMatcher(None, written_kana, said_kana, autojunk=False)
    owners = [-1] * len(moras)
    for kind, first, end, said_first, said_end in matcher.get_opcodes():
        if kind == "insert":
            continue
        for offset in range(said_end - said_first):
            place = min(first + offset, end - 1)
            owners[said_first + offset] = written[place][0]
    for number, group in groupby(zip(owners, moras, strict=True), key=lambda pair: pair[0]):
        own = [mora for _, mora in group]
        is_whole = number >= 0 and len(own) == len(phrases[number].moras)
        yield own, phrases[number].accent if is_whole else None


def accent_phrases(reading: Reading, speaker: str, phones: Sequence[Phone]) -> list[Phrase]:
    """Without a text, whatever lies between two pauses is one phrase."""
    words = [word for word in reading.words if word.speaker == speaker]
    middles = [(word.start_seconds + word.end_seconds) / 2 for word in words]
    own_moras = [mora for mora in reading.moras if mora.speaker == speaker]
    phrases: list[Phrase] = []
    for group in _breath_groups(list(_moras(own_moras, phones))):
        first = bisect_left(middles, group[0].interval.start_seconds)
        end = bisect_left(middles, group[-1].interval.end_seconds)
        text = "".join(word.text for word in words[first:end])
        if text:
            phrases += (_phrase(moras, accent) for moras, accent in _by_dictionary(group, text))
        else:
            phrases.append(_phrase(group, None))
    return phrases


def _phrase(moras: Sequence[Mora], dictionary_mora: int | None) -> Phrase:
    first = moras[0].interval
    last = moras[-1].interval
    kana = "".join(mora.interval.text for mora in moras)
    interval = Interval(text=kana, start_seconds=first.start_seconds, end_seconds=last.end_seconds)
    interval.speaker = first.speaker
    return Phrase(moras, Accent(interval=interval, dictionary_mora=dictionary_mora))


def _tone(place: int, accent: int) -> str:
    """The first mora is low unless it has the accent, and every mora after the accent is low."""
    is_before_fall = not accent or place < accent
    is_high = place == accent or (place > 1 and is_before_fall)
    return "H" if is_high else "L"


def write_tones(phrase: Phrase) -> Accent:
    accent = phrase.accent
    for place, mora in enumerate(phrase.moras, start=1):
        if accent.HasField("mora"):
            mora.interval.tone = _tone(place, accent.mora)
        if accent.HasField("dictionary_mora"):
            mora.interval.dictionary_tone = _tone(place, accent.dictionary_mora)
    return accent
