"""Judges an alignment: whether the transcript belongs to the recording at all, and where the two seem to differ."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from rule_server.languages.language import PAUSE, Language
from rule_server.languages.transcripts.words import Word
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval, Phoneme
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Opened

# A short transcript agrees with the wrong recording by chance, or fails on one odd sound, far more easily.
_LEAST_AGREEMENT, _LEAST_AGREEMENT_WHEN_SHORT, _SHORT_PHONEMES = 0.6, 0.4, 12
_HEARD_PROBABILITY = 0.003  # bad audio leaves the right phoneme uncertain, but a wrong transcript leaves it impossible
_DOUBTFUL_MISMATCH = 60.0  # in one phoneme that was stretched over other sounds
_DOUBTFUL_PROBABILITY = 3e-7  # of a word's two least likely phonemes together


def agreement(words: Sequence[Word], alignment: Sequence[AlignedPhoneme]) -> float:
    """The share of the written phonemes that the network also hears. Speech that is not written counts against it."""
    placed = [each for each in alignment if each.HasField("word")]
    spoken = {each.word for each in placed}
    left_out = sum(len(next(iter(word.pronunciations))) for number, word in enumerate(words) if number not in spoken)
    stray = sum(each.phoneme != PAUSE for each in alignment) - len(placed)
    heard = sum(each.probability > _HEARD_PROBABILITY for each in placed)
    # Words that are missing on one side only weigh less: the rest of such a transcript is still right.
    return heard / (len(placed) + min(left_out, stray) + 0.3 * abs(left_out - stray))


def check_match(words: Sequence[Word], alignment: Sequence[AlignedPhoneme]) -> None:
    if all(each.phoneme == PAUSE for each in alignment):
        raise InputError("the transcript does not match the recording: no speech was heard")
    is_short = sum(each.phoneme != PAUSE for each in alignment) < _SHORT_PHONEMES
    if (share := agreement(words, alignment)) < (_LEAST_AGREEMENT_WHEN_SHORT if is_short else _LEAST_AGREEMENT):
        raise InputError(f"the transcript does not match the recording, and may be another's: only {share:.0%} agrees")


def _kind(word: Word, aligned: Sequence[AlignedPhoneme]) -> "Doubt.Kind.ValueType | None":
    if not word.pronunciations or (word.is_guess and aligned):
        return Doubt.UNKNOWN_WORD
    if not aligned:
        return Doubt.NOT_SPOKEN
    is_unheard = math.prod(sorted(each.probability for each in aligned)[:2]) < _DOUBTFUL_PROBABILITY
    if is_unheard or max(each.mismatch for each in aligned) > _DOUBTFUL_MISMATCH:
        return Doubt.MISMATCH
    return None


def word_doubts(
    words: Sequence[Word], aligned: Mapping[int, Sequence[AlignedPhoneme]], intervals: Mapping[int, Interval]
) -> Iterator[Doubt]:
    """Neighbours in the same trouble are one doubt. A word with no time stands where the last one ended."""
    reached_seconds = 0.0
    for kind, group in groupby(range(len(words)), key=lambda number: _kind(words[number], aligned.get(number, ()))):
        numbers = list(group)
        timed = [intervals[number] for number in numbers if number in intervals]
        start_seconds = timed[0].start_seconds if timed else reached_seconds
        reached_seconds = timed[-1].end_seconds if timed else reached_seconds
        if kind is not None:
            text = " ".join(words[n].text or " ".join(next(iter(words[n].pronunciations))) for n in numbers)
            yield Doubt(
                kind=kind, interval=Interval(text=text, start_seconds=start_seconds, end_seconds=reached_seconds)
            )


def damage_doubts(opened: Opened) -> Iterator[Doubt]:
    for kind, spans in ((Doubt.DAMAGED_AUDIO, opened.damaged), (Doubt.RESTORED_AUDIO, opened.restored)):
        for span in spans:
            yield Doubt(
                kind=kind, interval=Interval(start_seconds=span.start_ms / 1000, end_seconds=span.end_ms / 1000)
            )


def stray_doubts(phonemes: Sequence[Phoneme], owners: Sequence[int | None], language: Language) -> Iterator[Doubt]:
    for is_stray, group in groupby(zip(phonemes, owners, strict=True), key=lambda pair: pair[1] is None):
        if is_stray and (heard := [phoneme for phoneme, _ in group if phoneme.phoneme != PAUSE]):
            text = language.spell([phoneme.phoneme for phoneme in heard])
            interval = Interval(text=text, start_seconds=heard[0].start_seconds, end_seconds=heard[-1].end_seconds)
            yield Doubt(kind=Doubt.NOT_WRITTEN, interval=interval)
