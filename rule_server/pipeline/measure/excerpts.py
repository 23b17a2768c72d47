"""Has the signal server cut the stretches for measuring. Those of aligning would differ from those of given labels."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Part, Stretch
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Doubt
from sonayomi_wire.v1.signal_pb2 import Cut, Speech


def holders_of(job: Job, whole: Part) -> dict[Phone, Stretch]:
    """For each phone but the pauses, the stretch in which it is measured."""
    numbers = {speaker.name: number for number, speaker in enumerate(whole.reading.speakers)}
    spoken = [phone for phone in whole.phones if not phone.is_pause]
    request = Cut()
    for phone, source in zip(spoken, _sources(spoken, whole.stretches), strict=True):
        span = Span(start_ms=phone.start_ms, end_ms=phone.end_ms)
        request.speech.add(speaker=numbers.get(phone.speaker, 0), span=span, stretch=source)
    request.speech.extend(_unaligned_speech(whole.reading.doubts, numbers))
    if job.options.pitch_range_hz:
        request.pitch_range.low_hz, request.pitch_range.high_hz = job.options.pitch_range_hz

    excerpts = job.stream.cut(request)
    stretches = {number: Stretch(number, span) for number, span in excerpts.stretches.items()}
    return {phone: stretches[number] for phone, number in zip(spoken, excerpts.holders, strict=True)}


def _sources(phones: Sequence[Phone], stretches: Sequence[Stretch]) -> Iterator[int | None]:
    """The number of the stretch that each phone was aligned in, since a transcript may give each turn a channel."""
    numbers = defaultdict[str, list[int]](list)
    borders_ms = defaultdict[str, list[float]](list)  # halfway between the speech of two stretches
    reached_ms = dict[str, float]()
    for stretch in stretches:
        if spoken := [phone for phone in stretch.path if not phone.is_pause]:
            if stretch.speaker in reached_ms:
                borders_ms[stretch.speaker].append((reached_ms[stretch.speaker] + spoken[0].start_ms) / 2)
            numbers[stretch.speaker].append(stretch.number)
            reached_ms[stretch.speaker] = spoken[-1].end_ms
    for phone in phones:
        own = numbers[phone.speaker]
        middle_ms = (phone.start_ms + phone.end_ms) / 2
        yield own[bisect_right(borders_ms[phone.speaker], middle_ms)] if own else None


def _unaligned_speech(doubts: Sequence[Doubt], numbers: dict[str, int]) -> Iterator[Speech]:
    """An utterance that could not be aligned has no phones, but it still covers the other speakers."""
    for doubt in doubts:
        if doubt.kind == Doubt.NOT_ALIGNED:
            place = doubt.interval
            span = Span(start_ms=1000 * place.start_seconds, end_ms=1000 * place.end_seconds)
            yield Speech(speaker=numbers.get(place.speaker, 0), span=span, is_unaligned=True)
