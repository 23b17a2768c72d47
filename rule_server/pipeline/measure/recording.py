"""One recording, from its phones to their measures. A speaker's formant ceiling needs them all first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rule_server.pipeline.assess.certainty import assess_given
from rule_server.pipeline.job import Job
from rule_server.pipeline.measure.accents import Phrase, accent_phrases, write_tones
from rule_server.pipeline.measure.ceilings import chosen_ceiling_hz
from rule_server.pipeline.measure.excerpts import holders_of
from rule_server.pipeline.measure.portions import Portion, portions_of
from rule_server.pipeline.measure.rules import measure_portion
from rule_server.pipeline.measure.speakers import add_lobanov, add_speech_rates
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Part
from sonayomi_wire.lanes import in_lanes

_LANES = 2
_SHORTEST_PAUSE_MS = 10


def measure(job: Job, whole: Part, *, is_given: bool) -> Iterator[float]:
    """Write the measures into `whole`, and yield the share that is done. Given boundaries are also assessed."""
    reading = whole.reading
    by_speaker = defaultdict[str, list[Phone]](list)
    for phone in whole.phones:
        phone.measures["duration_ms"] = phone.duration_ms
        by_speaker[phone.speaker].append(phone)

    holders = holders_of(job, whole)
    has_accents = "accent-mora-pitch" in job.knowledge.rules
    phrases = list[Phrase]()
    portions = list[Portion]()
    for speaker, phones in by_speaker.items():
        own_phrases = accent_phrases(reading, speaker, phones) if has_accents else []
        own_portions = portions_of(speaker, phones, own_phrases, holders)
        reading.formant_ceilings_hz[speaker] = _ceiling_hz(job, speaker, own_portions)
        phrases += own_phrases
        portions += own_portions

    def read(portion: Portion) -> dict[str, int]:
        if is_given:
            assess_given(job, portion.stretch, _to_stretch_end(portion))
        return measure_portion(job, portion, reading.formant_ceilings_hz[portion.speaker])

    for done, firings in enumerate(in_lanes(read, portions, lanes=_LANES), start=1):
        for rule, count in firings.items():
            reading.rule_firings[rule] += count
        yield done / (len(portions) + 1)

    for phones in by_speaker.values():
        add_lobanov(phones)
        add_speech_rates(phones)
    reading.accents.extend(map(write_tones, phrases))


def _to_stretch_end(portion: Portion) -> list[Phone]:
    """Without a closing pause, the last phone would be assessed on all that follows it."""
    last = portion.phones[-1]
    end_ms = portion.stretch.span.end_ms
    if last.is_pause or last.end_ms + _SHORTEST_PAUSE_MS > end_ms:
        return portion.phones
    return [*portion.phones, Phone.pause(last.end_seconds, end_ms / 1000)]


def _ceiling_hz(job: Job, speaker: str, portions: Sequence[Portion]) -> float:
    given = job.options.formant_ceilings_hz
    return given.get(speaker) or given.get("") or chosen_ceiling_hz(job.stream, portions)
