"""Finds the places where a recording and its transcript seem to differ, and where the audio is damaged."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Word
from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.assess.word_fit import Blur, mismatch_reason
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.pronounce import Turn
from rule_server.pipeline.tiers import interval_over
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval
from sonayomi_wire.v1.signal_pb2 import Opened

_FEWEST_STRAY_PHONEMES_IN_TALK = 3
_MOST_REASONS = 3  # for one doubt about a run of words


class _Trouble(NamedTuple):
    kind: "Doubt.Kind.ValueType | None" = None
    reason: str = ""


def word_doubts(aligned: AlignedTurn, intervals: Mapping[int, Interval], blur: Blur) -> Iterator[Doubt]:
    """Neighbours in the same trouble are one doubt. A word with no time stands where the last one ended."""
    turn = aligned.turn
    troubles = _troubles(aligned, blur)
    reached_seconds = max(0.0, turn.utterance.start_seconds)
    for kind, group in groupby(troubles, key=lambda number: troubles[number].kind):
        numbers = list(group)
        timed = [intervals[number] for number in numbers if number in intervals]
        start_seconds = timed[0].start_seconds if timed else reached_seconds
        reached_seconds = timed[-1].end_seconds if timed else reached_seconds
        if kind is not None:
            text = " ".join(_name(turn.words[number]) for number in numbers)
            place = Interval(text=text, start_seconds=start_seconds, end_seconds=reached_seconds, speaker=turn.speaker)
            reasons = dict.fromkeys(troubles[number].reason for number in numbers[:_MOST_REASONS])
            yield Doubt(kind=kind, interval=place, reason=", ".join(filter(None, reasons)))


def _name(word: Word) -> str:
    return word.text or " ".join(word.usual_phonemes)


def _troubles(aligned: AlignedTurn, blur: Blur) -> dict[int, _Trouble]:
    if aligned.is_doubtful:
        return dict.fromkeys(aligned.turn.words, _Trouble(Doubt.MISMATCH, "the utterance agrees poorly as a whole"))
    by_word = aligned.by_word()
    path = aligned.path
    places = {phone: place for place, phone in enumerate(path)}
    troubles = {}
    for number, word in aligned.turn.words.items():
        phones = by_word.get(number, [])
        bordering = _bordering(path, places[phones[0]], places[phones[-1]]) if phones else []
        troubles[number] = _trouble(word, phones, bordering, blur)
    return troubles


def _bordering(path: Sequence[Phone], first: int, last: int) -> list[Phone]:
    """On each side, the pauses and the phoneme beyond them."""
    bordering = []
    for outwards in (range(first - 1, -1, -1), range(last + 1, len(path))):
        for place in outwards:
            bordering.append(path[place])
            if not path[place].is_pause:
                break
    return bordering


def _trouble(word: Word, phones: Sequence[Phone], bordering: Sequence[Phone], blur: Blur) -> _Trouble:
    if word.is_tag or any(phone.typed for phone in phones):
        return _Trouble()
    if not word.pronunciations or (word.is_guess and phones):
        return _Trouble(Doubt.UNKNOWN_WORD)
    if not phones:
        return _Trouble(Doubt.NOT_SPOKEN)
    reason = mismatch_reason(phones, bordering, blur)
    return _Trouble(Doubt.MISMATCH, reason) if reason else _Trouble()


def stray_doubts(phones: Sequence[Phone], language: Language, blur: Blur) -> Iterator[Doubt]:
    """For speech that the transcript lacks. In talk, a scrap of it is a false start, which needs no check."""
    fewest = 1 if blur.is_clear else _FEWEST_STRAY_PHONEMES_IN_TALK
    for is_stray, group in groupby(phones, key=lambda phone: phone.word is None):
        heard = [phone for phone in group if not phone.is_pause and phone.phoneme != SPOKEN_NOISE]
        if is_stray and len(heard) >= fewest:
            text = language.spell([phone.surface for phone in heard])
            yield Doubt(kind=Doubt.NOT_WRITTEN, interval=interval_over(heard, text))


def unaligned_doubt(turn: Turn, duration_seconds: float) -> Doubt:
    def within_recording(seconds: float) -> float:
        return min(duration_seconds, seconds) if seconds > 0 else 0.0

    utterance = turn.utterance
    start, end = sorted(map(within_recording, (utterance.start_seconds, utterance.end_seconds)))
    interval = Interval(text=utterance.text, start_seconds=start, end_seconds=end, speaker=turn.speaker)
    return Doubt(kind=Doubt.NOT_ALIGNED, interval=interval, reason=turn.problem)


def damage_doubts(opened: Opened) -> Iterator[Doubt]:
    for kind, spans in ((Doubt.DAMAGED_AUDIO, opened.damaged), (Doubt.RESTORED_AUDIO, opened.restored)):
        for span in spans:
            interval = Interval(start_seconds=span.start_ms / 1000, end_seconds=span.end_ms / 1000)
            yield Doubt(kind=kind, interval=interval)
