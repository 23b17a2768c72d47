"""One recording, from its phonemes to their measures. A speaker's formant ceiling needs them all first."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.align.forced_alignment import align
from rule_server.pipeline.align.given_boundaries import assess_given, read_boundaries
from rule_server.pipeline.align.recognition import recognize
from rule_server.pipeline.job import Job, Stretch
from rule_server.pipeline.measure.accents import Phrase, accent_phrases, write_tones
from rule_server.pipeline.measure.ceilings import chosen_ceiling_hz
from rule_server.pipeline.measure.rules import report
from rule_server.pipeline.measure.speakers import add_lobanov, add_speech_rates
from rule_server.pipeline.phone import Phone, phones_of
from rule_server.pipeline.render import Written
from sonayomi_wire.chunking import joined
from sonayomi_wire.lanes import in_lanes
from sonayomi_wire.v1.recognizer_pb2 import Options, Reading, StreamRequest, StreamResponse

_SHARE_BEFORE_MEASURING = 0.6  # of the time, for progress
_LANES = 2
_PHONEMES_IN_A_PART = 500
_LISTS = ("phonemes", "words", "moras", "accents")


class _Portion(NamedTuple):
    """What one speaker says in one stretch."""

    stretch: Stretch
    speaker: str
    phones: list[Phone]
    phrases: list[Phrase]


def _labelled(
    job: Job, start: StreamRequest.Start, reader: TranscriptReader
) -> Generator[StreamResponse, None, Reading]:
    """In the language's own symbols, with stress."""
    if start.HasField("boundaries"):
        return read_boundaries(job, start.boundaries)
    options = Options()
    parts = []
    options.CopyFrom(job.options)
    options.symbols = ""
    options.stress = True
    job = replace(job, options=options)
    for response in align(job, start, reader) if start.WhichOneof("transcript") else recognize(job):
        parts += [response.part] if response.HasField("part") else []
        yield StreamResponse(progress=_SHARE_BEFORE_MEASURING * response.progress)
    return joined(parts)


def _portions(
    speaker: str, phones: Sequence[Phone], phrases: Sequence[Phrase], stretches: Sequence[Stretch]
) -> list[_Portion]:
    """A phoneme goes with the stretch that holds its middle, and a phrase with its first mora's."""
    own = [each for each in stretches if each.speaker == speaker] or stretches
    portions = [_Portion(each, speaker, [], []) for each in sorted(own, key=lambda each: each.span.start_ms)]
    starts_ms = [each.stretch.span.start_ms for each in portions]
    for phone in phones:
        portions[max(0, bisect_right(starts_ms, (phone.start_ms + phone.end_ms) / 2) - 1)].phones.append(phone)
    for phrase in phrases:
        portions[max(0, bisect_right(starts_ms, 1000 * phrase.moras[0].interval.end_seconds) - 1)].phrases.append(
            phrase
        )
    return [each for each in portions if each.phones or each.phrases]


def _rewrite_symbols(job: Job, phones: Sequence[Phone]) -> None:
    if not job.options.phonemic:
        known = [phone for phone in phones if phone.is_known]
        for phone in known:
            phone.message.phoneme = phone.symbol
        job.symbols.rewritten([phone.message for phone in known], [Written(phone.stress) for phone in known])


def _in_parts(reading: Reading) -> Iterator[StreamResponse]:
    """An hour's explanations would not fit in one message."""
    for name in _LISTS:
        entries = getattr(reading, name)
        for first in range(0, len(entries), _PHONEMES_IN_A_PART):
            part = Reading(language=reading.language, integration=reading.integration)
            getattr(part, name).extend(entries[first : first + _PHONEMES_IN_A_PART])
            yield StreamResponse(part=part, progress=1.0)
        reading.ClearField(name)  # type: ignore[arg-type]
    yield StreamResponse(part=reading, progress=1.0, is_last=True)


def measure(job: Job, start: StreamRequest.Start, reader: TranscriptReader) -> Iterator[StreamResponse]:
    reading = yield from _labelled(job, start, reader)
    language = job.knowledge.language
    by_speaker = phones_of(reading, language)
    portions = list[_Portion]()
    phrases = defaultdict[str, list[Phrase]](list)
    for speaker, phones in by_speaker.items():
        name = reading.speakers[0].name if len(reading.speakers) == 1 else speaker
        if "accent-mora-pitch" in job.knowledge.rules:
            phrases[speaker] = accent_phrases(reading, speaker, phones)
        own = _portions(name, phones, phrases[speaker], job.stretches_read)
        given = job.options.formant_ceilings_hz
        reading.formant_ceilings_hz[name] = (
            given.get(name) or given.get("") or chosen_ceiling_hz(job.stream, [(x.stretch, x.phones) for x in own])
        )
        portions += own

    def measured(portion: _Portion) -> Reading:
        if start.HasField("boundaries"):
            assess_given(job, portion.stretch, portion.phones)
        return report(
            job, portion.stretch, portion.phones, portion.phrases, reading.formant_ceilings_hz[portion.speaker]
        )

    for done, record in enumerate(in_lanes(measured, portions, lanes=_LANES), start=1):
        for rule, count in record.rule_firings.items():
            reading.rule_firings[rule] += count
        yield StreamResponse(
            progress=_SHARE_BEFORE_MEASURING + (1 - _SHARE_BEFORE_MEASURING) * done / (len(portions) + 1)
        )
    for speaker, phones in by_speaker.items():
        add_lobanov(phones)
        add_speech_rates(phones)
        reading.accents.extend(map(write_tones, phrases[speaker]))
        if not start.HasField("boundaries") or job.options.symbols:
            _rewrite_symbols(job, phones)
    if not language.spelling:
        reading.spelling = language.spell([each.phoneme for each in reading.phonemes])
    yield from _in_parts(reading)
