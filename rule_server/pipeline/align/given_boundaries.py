"""Boundaries that a person or another aligner placed, as a reading."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rule_server.languages.language import PAUSE, PAUSE_LABELS, Language
from rule_server.pipeline.assess.certainty import Certainties
from rule_server.pipeline.assess.doubts import damage_doubts
from rule_server.pipeline.job import Job, Stretch
from rule_server.pipeline.joining import moras_of
from rule_server.pipeline.phone import Phone
from rule_server.reasoning.outcome import Chosen
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import Boundaries, Interval, Phoneme, Reading
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Open, Opened

_ROUNDING_SECONDS = 1e-4  # between two labels
_OVERHANG_SECONDS = 0.1  # by which two decoders may differ on where a recording ends


def _tiled(labels: Sequence[Interval], duration_seconds: float, speaker: str) -> Iterator[Phoneme]:
    reached = 0.0
    for label in sorted(labels, key=lambda label: label.start_seconds):
        start, end = label.start_seconds, min(label.end_seconds, duration_seconds)
        place = f"{label.text[:20]!r} at {start:g} to {label.end_seconds:g} s"
        if not 0 <= start < label.end_seconds:
            raise InputError(f"the phoneme {place} is not a span of time")
        if start >= duration_seconds or label.end_seconds > duration_seconds + _OVERHANG_SECONDS:
            raise InputError(f"the phoneme {place} lies past the recording's end, at {duration_seconds:.2f} s")
        if start < reached - _ROUNDING_SECONDS or end <= reached:
            raise InputError(f"the phoneme {place} overlaps the one before it")
        if start > reached + _ROUNDING_SECONDS:
            yield Phoneme(phoneme=PAUSE, start_seconds=reached, end_seconds=(reached := start), speaker=speaker)
        yield Phoneme(phoneme=label.text.strip(), start_seconds=reached, end_seconds=(reached := end), speaker=speaker)
    if reached < duration_seconds:
        yield Phoneme(phoneme=PAUSE, start_seconds=reached, end_seconds=duration_seconds, speaker=speaker)


def _check_language(labels: Sequence[Interval], language: Language) -> None:
    strange = [x.text for x in labels if language.plain(x.text.strip()) not in language.class_of and x.text != "spn"]
    if 2 * len(strange) > len(labels):
        examples = ", ".join(repr(label[:20]) for label in list(dict.fromkeys(strange))[:3])
        raise InputError(
            f"most labels are not phonemes of {language.code}, such as {examples}; give their language, or ipa"
        )


def read_boundaries(job: Job, boundaries: Boundaries) -> Reading:
    language = job.knowledge.language
    by_speaker = defaultdict[str, list[Interval]](list)
    for label in boundaries.phonemes:
        if label.text.strip() not in PAUSE_LABELS:
            by_speaker[label.speaker].append(label)
    if not by_speaker:
        raise InputError("the boundaries have no phoneme to measure")
    _check_language([label for labels in by_speaker.values() for label in labels], language)
    opened = Opened()
    for news in job.open(Open()):
        opened.MergeFrom(news)
    job.stretches_read.extend(Stretch(number, span, is_last=False) for number, span in enumerate(opened.stretches))

    reading = Reading(language=language.code, integration=job.integration_name, doubts=damage_doubts(opened))
    has_several = len(by_speaker) > 1
    for speaker, labels in by_speaker.items():
        phonemes = list(_tiled(labels, opened.decoded_ms / 1000, speaker if has_several else ""))
        reading.phonemes.extend(phonemes)
        if language.spelling:
            moras = list(moras_of(phonemes, language))
            reading.moras.extend(moras)
            reading.spelling += "".join(mora.text for mora in moras)
        if any(by_speaker):
            reading.speakers.add(name=speaker)
    for word in sorted(boundaries.words, key=lambda word: word.start_seconds):
        if word.text.strip() not in PAUSE_LABELS:
            reading.words.append(word)
            reading.words[-1].speaker = word.speaker if has_several else ""
    return reading


def assess_given(job: Job, stretch: Stretch, phones: Sequence[Phone]) -> None:
    """Their certainties say which of another's labels to check."""
    offset_ms = stretch.span.start_ms
    length_ms = stretch.span.end_ms - stretch.span.start_ms
    chosen = [
        Chosen(0, x.symbol, max(0, x.start_ms - offset_ms), min(length_ms, x.end_ms - offset_ms), None, None)
        for x in phones
    ]
    pauses = [Phoneme(phoneme=PAUSE)] if chosen[0].start_ms > 0 else []
    chosen = [Chosen(0, PAUSE, 0.0, chosen[0].start_ms, None, None) for _ in pauses] + chosen
    written = [None if each.symbol == PAUSE else AlignedPhoneme() for each in chosen]
    messages = [*pauses, *(phone.message for phone in phones)]
    Certainties(chosen, job.knowledge).write(messages, written, job.stream, stretch.number)
