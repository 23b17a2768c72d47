"""Labels that show no stress get the dictionary's, as the phones of an alignment do."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from rule_server.languages.language import Language
from rule_server.languages.pronunciation import Dictionary, Word
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.reductions import with_reductions
from rule_server.pipeline.stretch import Part
from sonayomi_wire.errors import InputError

_STRESS_SIGNS = frozenset("012ˈˌ")


def add_stress(job: Job, part: Part, reader: TranscriptReader, dictionary: Dictionary) -> None:
    """Only a word whose phones are one of its pronunciations, full or reduced, gets any."""
    language = reader.language
    if language.is_open or language.spelling:
        return
    by_speaker = defaultdict[str, list[Phone]](list)
    for phone in part.phones:
        if phone.is_spelled and not phone.is_pause:
            if _STRESS_SIGNS.intersection(phone.verbatim):
                return
            by_speaker[phone.speaker].append(phone)

    @cache
    def looked_up(text: str) -> list[Word]:
        job.loans.check_active()
        try:
            return list(reader.from_words(text, dictionary))
        except InputError:
            return []  # a word that cannot be read is still measured

    for speaker, own in by_speaker.items():
        intervals = (each for each in part.reading.words if each.speaker == speaker)
        placed = [(interval, word) for interval in intervals for word in looked_up(interval.text)]
        (words,) = with_reductions(job, [[word for _, word in placed]])
        for (interval, _), word in zip(placed, words, strict=True):
            first = bisect_left(own, interval.start_seconds, key=_middle_seconds)
            end = bisect_left(own, interval.end_seconds, key=_middle_seconds)
            _take_stress(own[first:end], word, language)


def _middle_seconds(phone: Phone) -> float:
    return (phone.start_seconds + phone.end_seconds) / 2


def _take_stress(phones: Sequence[Phone], word: Word, language: Language) -> None:
    said = tuple(phone.phoneme for phone in phones)
    stresses = next((form.stresses for form in word.forms() if form.phonemes == said), ())
    if not stresses:
        return
    for phone, stress in zip(phones, stresses, strict=True):
        if _allows(phone, stress, language):
            phone.stress = stress


def _allows(phone: Phone, stress: str, language: Language) -> bool:
    """In IPA, a vowel's letter may tell: `ə` is never stressed, and `ʌ` always is."""
    if phone.verbatim == phone.phoneme:
        return True
    plain = language.ipa.get(phone.phoneme)
    return language.ipa.get(phone.phoneme + stress, plain) == language.ipa.get(phone.phoneme + phone.stress, plain)
