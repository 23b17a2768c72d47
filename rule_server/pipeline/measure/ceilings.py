"""Chooses a speaker's formant ceiling: near the usual one for their pitch, where their vowels' tracks are cleanest."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import log, sqrt
from statistics import fmean, median

from rule_server.interface import SignalStream
from rule_server.pipeline.job import Stretch
from rule_server.pipeline.phone import Phone
from rule_server.reasoning.memberships import Membership
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import CeilingQuery, Profile, ProfileQuery, Query, ReadRequest

_USUAL_CEILING_HZ = Membership((130.0, 190.0, 250.0, 330.0), (5000.0, 5500.0, 5800.0, 6800.0))  # at each pitch
_UNPITCHED_CEILING_HZ = 5250.0
_STEP_HZ = 250
_FACTORS = (0.92, 1.0, 1.08)
_SHORTEST_MS = 50
_MOST_VOWELS = 16
_STRAYING_COST = 0.3  # of a ceiling's log ratio to the usual one, against one vowel's roughness


def chosen_ceiling_hz(stream: SignalStream, portions: Sequence[tuple[Stretch, Sequence[Phone]]]) -> float:
    vowels = [
        (stretch, phone)
        for stretch, phones in portions
        for phone in phones
        if phone.phoneme_class == "vowel" and phone.end_ms - phone.start_ms >= _SHORTEST_MS
    ]
    vowels = vowels[:: 1 + len(vowels) // (_MOST_VOWELS + 1)]

    def profiles(query_for: Callable[[Span], Query]) -> Iterator[Profile]:
        for stretch, own in groupby(vowels, key=lambda vowel: vowel[0]):
            request = ReadRequest()
            offset_ms = stretch.span.start_ms
            request.queries.stretch = stretch.number
            spans = (Span(start_ms=x.start_ms - offset_ms, end_ms=x.end_ms - offset_ms) for _, x in own)
            request.queries.queries.extend(map(query_for, spans))
            yield from (answer.profile for answer in stream.ask(request).answers if answer.profile.values)

    voices = profiles(lambda span: Query(profile=ProfileQuery(kind=ProfileQuery.VOICE, span=span)))
    pitches_hz = [each.values["f0_hz"] for each in voices if "f0_hz" in each.values]
    usual_hz = _USUAL_CEILING_HZ(median(pitches_hz)) if pitches_hz else _UNPITCHED_CEILING_HZ
    ceilings_hz = sorted({_STEP_HZ * round(usual_hz * factor / _STEP_HZ) for factor in _FACTORS})
    misfits = list(profiles(lambda span: Query(ceiling=CeilingQuery(span=span, ceilings_hz=ceilings_hz))))

    def cost(ceiling_hz: int) -> float:
        straying = _STRAYING_COST * abs(log(ceiling_hz / usual_hz)) / sqrt(max(1, len(misfits)))
        return straying + fmean([each.values[str(ceiling_hz)] for each in misfits] or [0.0])

    return float(min(ceilings_hz, key=cost))
