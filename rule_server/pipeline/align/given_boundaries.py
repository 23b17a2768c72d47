"""Boundaries that a person or another aligner placed. They take the place of aligning and refining."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rule_server.languages.language import PAUSE_LABELS, SPOKEN_NOISE, Language
from rule_server.pipeline.given_labels import in_own_symbols, label_doubts, speech_request
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import UNSPELLED_CLASS, Phone
from rule_server.pipeline.stretch import Part
from rule_server.pipeline.tiers import mora_intervals
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import Boundaries, Interval
from sonayomi_wire.v1.signal_pb2 import Opened

_ROUNDING_SECONDS = 1e-4  # between two labels
_OVERHANG_SECONDS = 0.1  # by which two decoders may differ on where a recording ends


def read_boundaries(job: Job, boundaries: Boundaries) -> tuple[Part, Opened]:
    """The whole recording as one part, and what the signal server made known of it."""
    language = job.language
    by_speaker = _labels_by_speaker(boundaries)
    symbols = in_own_symbols(by_speaker, job)
    _check_language([symbol for own in symbols.values() for symbol in own], language)
    opened = Opened()
    for news in job.open(speech_request(by_speaker.values())):
        opened.MergeFrom(news)

    part = Part(has_several_speakers=len(by_speaker) > 1, is_last=True)
    reading = part.reading
    for speaker, labels in by_speaker.items():
        phones = list(_tiled(labels, symbols[speaker], opened.decoded_ms / 1000, speaker, language))
        part.phones += phones
        reading.moras.extend(mora_intervals(phones, language))
    reading.spelling = "".join(mora.text for mora in reading.moras)
    if any(by_speaker):
        for number, speaker in enumerate(by_speaker):
            reading.speakers.add(name=speaker, channel=opened.channels.get(number, 0))
    reading.doubts.extend(label_doubts(part.phones, language))
    for word in sorted(boundaries.words, key=lambda word: word.start_seconds):
        if word.text.strip() not in PAUSE_LABELS:
            reading.words.append(word)
            if not part.has_several_speakers:
                reading.words[-1].speaker = part.phones[0].speaker
    return part, opened


def _labels_by_speaker(boundaries: Boundaries) -> dict[str, list[Interval]]:
    """Each speaker's are in order of time."""
    by_speaker = defaultdict[str, list[Interval]](list)
    for label in boundaries.phonemes:
        if label.text.strip() not in PAUSE_LABELS:
            by_speaker[label.speaker].append(label)
    if not by_speaker:
        raise InputError("the boundaries have no phoneme to measure")
    return {speaker: sorted(labels, key=lambda label: label.start_seconds) for speaker, labels in by_speaker.items()}


def _check_language(symbols: Sequence[str], language: Language) -> None:
    spelled = (symbol for symbol in symbols if symbol != SPOKEN_NOISE)
    strange = [symbol for symbol in spelled if language.plain(symbol.strip()) not in language.class_of]
    if 2 * len(strange) > len(symbols):
        distinct = list(dict.fromkeys(strange))
        examples = ", ".join(repr(symbol[:20]) for symbol in distinct[:3])
        raise InputError(
            f"most labels are not phonemes of {language.code}, such as {examples}; give their language, or ipa"
        )


def _tiled(
    labels: Sequence[Interval], symbols: Sequence[str], duration_seconds: float, speaker: str, language: Language
) -> Iterator[Phone]:
    reached_seconds = 0.0
    for label, symbol in zip(labels, symbols, strict=True):
        _check_times(label, reached_seconds, duration_seconds)
        if label.start_seconds > reached_seconds + _ROUNDING_SECONDS:
            yield Phone.pause(reached_seconds, label.start_seconds, speaker)
            reached_seconds = label.start_seconds
        end_seconds = min(label.end_seconds, duration_seconds)
        phone = Phone(SPOKEN_NOISE, UNSPELLED_CLASS, reached_seconds, end_seconds, speaker=speaker)
        phone.take_user_symbol(symbol, language)
        phone.verbatim = label.text.strip()
        phone.is_written = not phone.is_pause
        yield phone
        reached_seconds = end_seconds
    if reached_seconds < duration_seconds:
        yield Phone.pause(reached_seconds, duration_seconds, speaker)


def _check_times(label: Interval, reached_seconds: float, duration_seconds: float) -> None:
    start = label.start_seconds
    end = label.end_seconds
    place = f"{label.text[:20]!r} at {start:g} to {end:g} s"
    if not 0 <= start < end:
        raise InputError(f"the phoneme {place} is not a span of time")
    if start >= duration_seconds or end > duration_seconds + _OVERHANG_SECONDS:
        raise InputError(f"the phoneme {place} lies past the recording's end, at {duration_seconds:.2f} s")
    if start < reached_seconds - _ROUNDING_SECONDS or min(end, duration_seconds) <= reached_seconds:
        raise InputError(f"the phoneme {place} overlaps the one before it")
