"""Finds the places where a recording and its transcript seem to differ, and where the audio is damaged."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Word
from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.pronounce import Turn
from rule_server.pipeline.tiers import interval_over
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval
from sonayomi_wire.v1.signal_pb2 import Opened

_DOUBTFUL_MISMATCH = 60.0  # in one phoneme that was stretched over other sounds
_DOUBTFUL_PROBABILITY = 3e-7  # of a word's two least likely phonemes together


def word_doubts(aligned: AlignedTurn, intervals: Mapping[int, Interval]) -> Iterator[Doubt]:
    """Neighbours in the same trouble are one doubt. A word with no time stands where the last one ended."""
    turn = aligned.turn
    by_word = aligned.by_word()
    kinds = {number: _kind(word, by_word.get(number, ())) for number, word in turn.words.items()}
    reached_seconds = max(0.0, turn.utterance.start_seconds)
    for kind, group in groupby(kinds, key=kinds.get):
        numbers = list(group)
        timed = [intervals[number] for number in numbers if number in intervals]
        start_seconds = timed[0].start_seconds if timed else reached_seconds
        reached_seconds = timed[-1].end_seconds if timed else reached_seconds
        if kind is not None:
            text = " ".join(_name(turn.words[number]) for number in numbers)
            place = Interval(text=text, start_seconds=start_seconds, end_seconds=reached_seconds, speaker=turn.speaker)
            yield Doubt(kind=kind, interval=place)


def _name(word: Word) -> str:
    return word.text or " ".join(word.usual_phonemes)


def _kind(word: Word, phones: Sequence[Phone]) -> "Doubt.Kind.ValueType | None":
    if word.is_tag or any(phone.typed for phone in phones):
        return None
    if not word.pronunciations or (word.is_guess and phones):
        return Doubt.UNKNOWN_WORD
    if not phones:
        return Doubt.NOT_SPOKEN
    probabilities = sorted(phone.fit.probability for phone in phones)
    is_unheard = math.prod(probabilities[:2]) < _DOUBTFUL_PROBABILITY
    is_stretched = max(phone.fit.mismatch for phone in phones) > _DOUBTFUL_MISMATCH
    return Doubt.MISMATCH if is_unheard or is_stretched else None


def stray_doubts(phones: Sequence[Phone], language: Language) -> Iterator[Doubt]:
    """For speech that the transcript lacks."""
    for is_stray, group in groupby(phones, key=lambda phone: phone.word is None):
        heard = [phone for phone in group if not phone.is_pause and phone.phoneme != SPOKEN_NOISE]
        if is_stray and heard:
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
