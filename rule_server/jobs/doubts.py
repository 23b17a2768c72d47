"""Judges an alignment: whether the transcript belongs to the recording at all, and where the two seem to differ."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.transcripts.words import Word
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval, Phoneme, Utterance
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Opened

# A short transcript agrees with the wrong recording by chance, or fails on one odd sound, far more easily.
_LEAST_AGREEMENT, _LEAST_AGREEMENT_WHEN_SHORT, _SHORT_PHONEMES = 0.6, 0.4, 12
_HEARD_PROBABILITY = 0.003  # bad audio leaves the right phoneme uncertain, but a wrong transcript leaves it impossible
_DOUBTFUL_MISMATCH = 60.0  # in one phoneme that was stretched over other sounds
_DOUBTFUL_PROBABILITY = 3e-7  # of a word's two least likely phonemes together


def is_tag(word: Word) -> bool:
    return (SPOKEN_NOISE,) in word.pronunciations


def agreement(words: Sequence[Word], alignment: Sequence[AlignedPhoneme]) -> float:
    """The share of the written phonemes that the network also hears. Speech that is not written counts against it."""
    speech = [each for each in alignment if each.phoneme not in (PAUSE, SPOKEN_NOISE)]
    places = [index for index, each in enumerate(speech) if each.HasField("word")]
    if not places:
        return 0.0
    spoken = {speech[index].word for index in places}
    unspoken = (word for number, word in enumerate(words) if number not in spoken and not is_tag(word))
    left_out = sum(len(next(iter(word.pronunciations), ())) for word in unspoken)
    heard = sum(speech[index].probability > _HEARD_PROBABILITY for index in places)
    # An introduction or an ending that is not written says nothing against the words between.
    stray, stray_between = len(speech) - len(places), places[-1] + 1 - places[0] - len(places)
    replaced = min(left_out, stray)
    # Words that are missing on one side only weigh less: the rest of such a transcript is still right.
    one_sided = left_out - replaced + max(0, stray_between - replaced)
    return heard / (len(places) + replaced + 0.3 * one_sided)


def match_problem(words: Sequence[Word], alignment: Sequence[AlignedPhoneme]) -> str:
    """Why these words cannot be what was said, or nothing."""
    if all(is_tag(word) for word in words if word.pronunciations):
        return ""
    if all(each.phoneme == PAUSE for each in alignment):
        return "the transcript does not match the recording: no speech was heard"
    is_short = sum(each.phoneme != PAUSE for each in alignment) < _SHORT_PHONEMES
    if (share := agreement(words, alignment)) < (_LEAST_AGREEMENT_WHEN_SHORT if is_short else _LEAST_AGREEMENT):
        return f"the transcript does not match the recording, and may be another's: only {share:.0%} agrees"
    return ""


def unaligned_doubt(utterance: Utterance, problem: str, duration_seconds: float) -> Doubt:
    times = (utterance.start_seconds, utterance.end_seconds)
    start, end = sorted(min(duration_seconds, seconds) if seconds > 0 else 0.0 for seconds in times)
    interval = Interval(text=utterance.text, start_seconds=start, end_seconds=end)
    return Doubt(kind=Doubt.NOT_ALIGNED, interval=interval, reason=problem)


def _kind(word: Word, aligned: Sequence[AlignedPhoneme]) -> "Doubt.Kind.ValueType | None":
    if is_tag(word):
        return None
    if not word.pronunciations or (word.is_guess and aligned):
        return Doubt.UNKNOWN_WORD
    if not aligned:
        return Doubt.NOT_SPOKEN
    is_unheard = math.prod(sorted(each.probability for each in aligned)[:2]) < _DOUBTFUL_PROBABILITY
    if is_unheard or max(each.mismatch for each in aligned) > _DOUBTFUL_MISMATCH:
        return Doubt.MISMATCH
    return None


def word_doubts(
    words: Sequence[Word],
    aligned: Mapping[int, Sequence[AlignedPhoneme]],
    intervals: Mapping[int, Interval],
    start_seconds: float,
) -> Iterator[Doubt]:
    """Neighbours in the same trouble are one doubt. A word with no time stands where the last one ended."""
    reached_seconds = start_seconds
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
