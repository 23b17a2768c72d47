"""Judges an alignment: whether the transcript belongs to the recording at all, and where the two seem to differ."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Word
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Interval, Phoneme, Utterance
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Opened

# A word fails on one odd sound far more easily than a sentence, so less is asked of it.
_LEAST_WORD_AGREEMENT = 0.45
_LEAST_SENTENCE_AGREEMENT = 0.615
_WORD_PHONEMES = 7
_SENTENCE_PHONEMES = 12
# With few vowels, a wrong transcript finds many of its own in the recording by chance.
_FEW_VOWELS = 5
_LEAST_AGREEMENT_WITH_FEW_VOWELS = 0.68
_MORE_AGREEMENT_IN_NOISE = 0.07
_UNHEARD_PROBABILITY = 0.001
_HEARD_PROBABILITY = 0.1
_SQUEEZED_MS = 20  # the least that the search can give a phoneme
_ACCENTED_AGREEMENT = 0.6  # of a phoneme that has a sound of its own, but not the written one
# What only one side has weighs little, since the rest of such a transcript is still right.
_LEFT_OUT_WEIGHT = 0.3
_STRAY_WEIGHT = 0.1
_DOUBTFUL_MISMATCH = 60.0  # in one phoneme that was stretched over other sounds
_DOUBTFUL_PROBABILITY = 3e-7  # of a word's two least likely phonemes together


def is_tag(word: Word) -> bool:
    return (SPOKEN_NOISE,) in word.pronunciations


def _progress(value: float, start: float, end: float) -> float:
    """From 0 at `start` to 1 at `end`, and level beyond them."""
    return min(1.0, max(0.0, (value - start) / (end - start)))


def _phoneme_agreement(phoneme: AlignedPhoneme) -> float:
    """An accent puts another sound in a phoneme's place. A wrong transcript has phonemes with no place at all."""
    log_probability = math.log(max(phoneme.probability, _UNHEARD_PROBABILITY))
    heard = _progress(log_probability, math.log(_UNHEARD_PROBABILITY), math.log(_HEARD_PROBABILITY))
    if phoneme.searched_ms <= _SQUEEZED_MS:
        return heard
    return _ACCENTED_AGREEMENT + (1 - _ACCENTED_AGREEMENT) * heard


def agreement(words: Sequence[Word], alignment: Sequence[AlignedPhoneme]) -> float:
    """How far the recording bears out the written phonemes, from 0 to 1."""
    speech = [each for each in alignment if each.phoneme not in (PAUSE, SPOKEN_NOISE)]
    places = [index for index, each in enumerate(speech) if each.HasField("word")]
    if not places:
        return 0.0
    spoken = {speech[index].word for index in places}
    unspoken = (word for number, word in enumerate(words) if number not in spoken and not is_tag(word))
    left_out = sum(len(next(iter(word.pronunciations), ())) for word in unspoken)
    borne_out = sum(_phoneme_agreement(speech[index]) for index in places)
    # An introduction or an ending that is not written says nothing against the words between.
    stray = len(speech) - len(places)
    stray_between = places[-1] + 1 - places[0] - len(places)
    replaced = min(left_out, stray)
    one_sided = _LEFT_OUT_WEIGHT * (left_out - replaced) + _STRAY_WEIGHT * max(0, stray_between - replaced)
    return borne_out / (len(places) + replaced + one_sided)


def _has_few_vowels(language: Language) -> bool:
    plain = (language.plain(vowel) for vowel in language.classes.get("vowel", ()))
    return len({language.short.get(vowel, vowel) for vowel in plain}) <= _FEW_VOWELS


def _least_agreement(alignment: Sequence[AlignedPhoneme], language: Language | None) -> float:
    has_few_vowels = language is not None and _has_few_vowels(language)
    of_a_sentence = _LEAST_AGREEMENT_WITH_FEW_VOWELS if has_few_vowels else _LEAST_SENTENCE_AGREEMENT
    phonemes = sum(each.phoneme != PAUSE for each in alignment)
    sentence_share = _progress(phonemes, _WORD_PHONEMES, _SENTENCE_PHONEMES)
    of_a_sentence += _MORE_AGREEMENT_IN_NOISE * sum(each.covering for each in alignment) / len(alignment)
    return _LEAST_WORD_AGREEMENT + (of_a_sentence - _LEAST_WORD_AGREEMENT) * sentence_share


def match_problem(words: Sequence[Word], alignment: Sequence[AlignedPhoneme], language: Language | None = None) -> str:
    """Why these words cannot be what was said, or nothing."""
    if all(is_tag(word) for word in words if word.pronunciations):
        return ""
    if all(each.phoneme == PAUSE for each in alignment):
        return "the transcript does not match the recording: no speech was heard"
    if (share := agreement(words, alignment)) < _least_agreement(alignment, language):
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
