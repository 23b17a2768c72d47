"""Chooses a speaker's formant ceiling: near the usual one for their pitch, where their vowels' tracks are cleanest."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import log, sqrt
from statistics import fmean, median

from rule_server.interface import SignalStream
from rule_server.pipeline.measure.portions import Portion
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Stretch
from rule_server.reasoning.memberships import Membership
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Answer, CeilingQuery, OtherVoiceQuery, Profile, ProfileQuery, Query, ReadRequest

_USUAL_CEILING_HZ = Membership((130.0, 190.0, 250.0, 330.0), (5000.0, 5500.0, 5800.0, 6800.0))  # at each pitch
_UNPITCHED_CEILING_HZ = 5250.0
_STEP_HZ = 250
_FACTORS = (0.92, 1.0, 1.08)
_SHORTEST_MS = 48.75  # 50 ms, whichever way its edges were rounded
_MOST_VOWELS = 16
_STRAYING_COST = 0.3  # of a ceiling's log ratio to the usual one, against one vowel's roughness
_Vowels = Sequence[tuple[Stretch, Phone]]


def chosen_ceiling_hz(stream: SignalStream, portions: Sequence[Portion]) -> float:
    vowels = _sampled_vowels(stream, portions)
    usual_hz = _usual_ceiling_hz(stream, vowels)
    ceilings_hz = sorted({_STEP_HZ * round(usual_hz * factor / _STEP_HZ) for factor in _FACTORS})

    def misfit_query(span: Span) -> Query:
        return Query(ceiling=CeilingQuery(span=span, ceilings_hz=ceilings_hz))

    misfits = list(_profiles(stream, vowels, misfit_query))

    def cost(ceiling_hz: int) -> float:
        straying = _STRAYING_COST * abs(log(ceiling_hz / usual_hz)) / sqrt(max(1, len(misfits)))
        roughness = [each.values[str(ceiling_hz)] for each in misfits]
        return straying + fmean(roughness or [0.0])

    return float(min(ceilings_hz, key=cost))


def _sampled_vowels(stream: SignalStream, portions: Sequence[Portion]) -> _Vowels:
    """The first usable vowel of each equal share, so that a moved boundary changes no other share's choice."""
    vowels = [
        (portion.stretch, phone) for portion in portions for phone in portion.phones if phone.surface_class == "vowel"
    ]
    other_voices = _answers(stream, vowels, lambda span: Query(other_voice=OtherVoiceQuery(span=span)))
    usable = [
        place
        for place, ((_, phone), other_voice) in enumerate(zip(vowels, other_voices, strict=True))
        if phone.duration_ms >= _SHORTEST_MS and not other_voice.HasField("value")
    ]
    if len(usable) > _MOST_VOWELS:
        shares = groupby(usable, key=lambda place: place * _MOST_VOWELS // len(vowels))
        usable = [next(places) for _, places in shares]
    return [vowels[place] for place in usable]


def _usual_ceiling_hz(stream: SignalStream, vowels: _Vowels) -> float:
    def voice_query(span: Span) -> Query:
        return Query(profile=ProfileQuery(kind=ProfileQuery.VOICE, span=span))

    voices = _profiles(stream, vowels, voice_query)
    pitches_hz = [each.values["f0_hz"] for each in voices if "f0_hz" in each.values]
    return _USUAL_CEILING_HZ(median(pitches_hz)) if pitches_hz else _UNPITCHED_CEILING_HZ


def _profiles(stream: SignalStream, vowels: _Vowels, query_for: Callable[[Span], Query]) -> Iterator[Profile]:
    return (answer.profile for answer in _answers(stream, vowels, query_for) if answer.profile.values)


def _answers(stream: SignalStream, vowels: _Vowels, query_for: Callable[[Span], Query]) -> Iterator[Answer]:
    for stretch, own in groupby(vowels, key=lambda vowel: vowel[0]):
        request = ReadRequest()
        request.queries.stretch = stretch.number
        offset_ms = stretch.span.start_ms
        for _, phone in own:
            span = Span(start_ms=phone.start_ms - offset_ms, end_ms=phone.end_ms - offset_ms)
            request.queries.queries.append(query_for(span))
        yield from stream.ask(request).answers
