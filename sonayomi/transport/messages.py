"""From the recogniser's messages to the records that users hold."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast

from sonayomi import reasons, results
from sonayomi.corrections import Corrections
from sonayomi.transcript import Transcript, Utterance
from sonayomi_wire.v1 import recognizer_pb2 as wire
from sonayomi_wire.v1.audio_pb2 import Band, Span
from sonayomi_wire.v1.decoding_pb2 import FeatureScore

_ROLES = {number: cast(reasons.Role, name.lower()) for name, number in wire.Evidence.Role.items()}
_RELATIONS = {number: cast(reasons.Relation, name.lower()) for name, number in wire.Evidence.Relation.items()}
_SUBJECTS = {number: cast(reasons.Subject, name.lower()) for name, number in wire.Decision.Subject.items()}
_AUTHORS = {number: cast(reasons.Author, name.lower()) for name, number in wire.Decision.Author.items()}
_DOUBTS = {number: cast(results.DoubtKind, name.lower().replace("_", "-")) for name, number in wire.Doubt.Kind.items()}
_AMENDMENTS = {
    number: cast(results.AmendmentKind, name.lower().replace("_", "-")) for name, number in wire.Amendment.Kind.items()
}
_Timed = TypeVar("_Timed", results.Phoneme, results.Interval, results.Accent)
_TIME_DIGITS = 7  # of a phoneme's or a word's times
_DIGITS = 4  # of anything else; more would only lengthen the JSON


def _seconds(ms: float) -> float:
    return round(ms / 1000, _DIGITS)


def _span(span: Span) -> tuple[float, float]:
    return _seconds(span.start_ms), _seconds(span.end_ms)


def _band(band: Band) -> tuple[float, float] | None:
    return (band.low_hz, band.high_hz) if band.high_hz else None


def _measurement(message: wire.Measurement) -> reasons.Measurement:
    return reasons.Measurement(
        quantity=message.quantity,
        value=round(message.value, _DIGITS),
        unit=message.unit,
        span=_span(message.span),
        band=_band(message.band),
        time=_seconds(message.time_ms) if message.HasField("time_ms") else None,
        against_band=_band(message.against_band),
        against_span=_span(message.against_span) if message.HasField("against_span") else None,
    )


def _evidence(message: wire.Evidence) -> reasons.Evidence:
    return reasons.Evidence(
        rule=message.rule,
        knowledge=message.knowledge,
        role=_ROLES[message.role],
        relation=_RELATIONS[message.relation],
        certainty_factor=round(message.certainty, _DIGITS),
        membership=message.membership or None,
        measurement=_measurement(message.measurement) if message.HasField("measurement") else None,
    )


def _rival(message: wire.Rival) -> reasons.Rival:
    return reasons.Rival(
        phoneme=message.phoneme,
        certainty=round(message.certainty, _DIGITS),
        rule=message.rule,
        reason=message.reason,
        objection=_evidence(message.objection) if message.HasField("objection") else None,
    )


def _decision(message: wire.Decision) -> reasons.Decision:
    return reasons.Decision(
        subject=_SUBJECTS[message.subject],
        by=_AUTHORS[message.by],
        network_phonemes=tuple(message.network_phonemes.split()),
        network_time=_seconds(message.network_time_ms) if message.HasField("network_time_ms") else None,
        time=_seconds(message.time_ms) if message.HasField("time_ms") else None,
        deciding=tuple(map(_evidence, message.deciding)),
        lost=tuple(reasons.Offer(evidence=_evidence(x.evidence), rule=x.rule, reason=x.reason) for x in message.lost),
        objections=tuple(map(_evidence, message.objections)),
        reductions=tuple(map(_evidence, message.reductions)),
        full_form=message.full_form or None,
        allophone=message.allophone or None,
    )


def _signs(values: Mapping[str, float]) -> dict[str, float]:
    return {name: round(values[name], _DIGITS) for name in sorted(values)}


def _explanation(message: wire.Explanation) -> reasons.Explanation:
    return reasons.Explanation(
        evidence=tuple(map(_evidence, message.evidence)),
        rule_certainty_factor=round(message.rule_certainty, _DIGITS),
        network_certainty_factor=round(message.network_certainty, _DIGITS),
        network_candidates=tuple(
            reasons.Activation(phoneme=activation.phoneme, value=round(activation.value, _DIGITS))
            for activation in message.network_candidates
        ),
        rival=_rival(message.rival) if message.HasField("rival") else None,
        other_rivals=tuple(map(_rival, message.other_rivals)),
        decisions=tuple(map(_decision, message.decisions)),
        certainty_signs=_signs(message.certainty_signs),
        start_certainty_signs=_signs(message.start_certainty_signs),
    )


def _phoneme(message: wire.Phoneme) -> results.Phoneme:
    return results.Phoneme(
        phoneme=message.phoneme,
        start=round(message.start_seconds, _TIME_DIGITS),
        end=round(message.end_seconds, _TIME_DIGITS),
        certainty=round(message.certainty, _DIGITS),
        start_certainty=round(message.start_certainty, _DIGITS),
        heard=message.heard or None,
        explanation=_explanation(message.explanation) if message.HasField("explanation") else None,
        speaker=message.speaker or None,
        **(_measured(message) if message.measures else {}),
    )


def _track(times_ms: Iterable[float], values: Iterable[float]) -> tuple[tuple[float, float], ...]:
    return tuple((_seconds(ms), round(value, 1)) for ms, value in zip(times_ms, values, strict=True))


def _measured(message: wire.Phoneme) -> dict[str, Any]:
    measures = _signs(message.measures) | dict.fromkeys(message.unmeasured)
    tracks = {name: _track(track.times_ms, track.values) for name, track in sorted(message.tracks.items())}
    flags = dict(sorted(message.flags.items()))
    return {
        "measures": dict(sorted(measures.items())),
        "flags": flags,
        "stress": message.stress or None,
        "tracks": tracks,
    }


def _segment(message: wire.WeighedSegment) -> results.WeighedSegment:
    start, end = _span(message.span)
    return results.WeighedSegment(
        phoneme_class=message.phoneme_class,
        phoneme=message.phoneme or None,
        start=start,
        end=end,
        evidence=tuple(map(_evidence, message.evidence)),
    )


def _place(message: wire.Interval) -> dict[str, Any]:
    start = round(message.start_seconds, _TIME_DIGITS)
    end = round(message.end_seconds, _TIME_DIGITS)
    return {"text": message.text, "start": start, "end": end, "speaker": message.speaker or None}


def _interval(message: wire.Interval) -> results.Interval:
    return results.Interval(
        tone=message.tone or None, dictionary_tone=message.dictionary_tone or None, **_place(message)
    )


def _doubt(message: wire.Doubt) -> results.Doubt:
    return results.Doubt(kind=_DOUBTS[message.kind], reason=message.reason or None, **_place(message.interval))


def _amendment(message: wire.Amendment) -> results.Amendment:
    return results.Amendment(
        kind=_AMENDMENTS[message.kind],
        text=message.interval.text,
        start=round(message.interval.start_seconds, _DIGITS),
        end=round(message.interval.end_seconds, _DIGITS),
        channel=message.channel or None,
        evidence=tuple(map(_evidence, message.evidence)),
    )


def _lost_correction(message: wire.LostCorrection) -> results.LostCorrection:
    return results.LostCorrection(
        index=message.index,
        subject="label" if message.subject == wire.Decision.LABEL else "start",
        phoneme=message.phoneme.text,
        start=message.phoneme.start_seconds,
        end=message.phoneme.end_seconds,
        speaker=message.phoneme.speaker or None,
        word=message.word,
        reason=message.reason,
    )


def _accent(message: wire.Accent) -> results.Accent:
    return results.Accent(
        mora=message.mora if message.HasField("mora") else None,
        dictionary_mora=message.dictionary_mora if message.HasField("dictionary_mora") else None,
        evidence=tuple(map(_evidence, message.evidence)),
        **_place(message.interval),
    )


def _feature(message: FeatureScore) -> results.FeatureScore:
    return results.FeatureScore(
        feature=message.feature,
        score=round(message.score, _DIGITS),
        phoneme=message.phoneme,
        start=round(message.start_seconds, _DIGITS),
        end=round(message.end_seconds, _DIGITS),
        presence=round(message.presence, _DIGITS),
    )


def _hypothesis(message: wire.Hypothesis) -> results.Hypothesis:
    return results.Hypothesis(
        text=message.text,
        score=round(message.score, _DIGITS),
        words=tuple(map(_interval, message.words)),
        first_rank=message.first_rank or None,
        features=tuple(map(_feature, message.features)),
        demoted_by=message.demoted_by or None,
    )


def _utterance(message: wire.Utterance) -> Utterance:
    return Utterance(
        text=message.text,
        start=message.start_seconds,
        end=message.end_seconds,
        speaker=message.speaker or None,
        channel=message.channel or None,
    )


def reading_from(message: wire.Reading) -> results.Reading:
    return results.Reading(
        phonemes=tuple(map(_phoneme, message.phonemes)),
        spelling=message.spelling,
        language=message.language,
        integration=message.integration,
        rule_firings=dict(sorted(message.rule_firings.items())),
        segments=tuple(map(_segment, message.segments)),
        words=tuple(map(_interval, message.words)),
        moras=tuple(map(_interval, message.moras)),
        doubts=tuple(map(_doubt, message.doubts)),
        speakers=tuple(results.Speaker(name=each.name, channel=each.channel or None) for each in message.speakers),
        guesses=tuple((each.word, each.pronunciation) for each in message.guesses),
        accents=tuple(map(_accent, message.accents)),
        formant_ceilings_hz=dict(sorted(message.formant_ceilings_hz.items())),
        lost_corrections=tuple(map(_lost_correction, message.lost_corrections)),
        amendments=tuple(map(_amendment, message.amendments)),
        hypotheses=tuple(map(_hypothesis, message.hypotheses)),
        memberships={
            name: tuple(zip(function.values, function.certainties, strict=True))
            for name, function in sorted(message.memberships.items())
        },
        given=Transcript(utterances=tuple(map(_utterance, message.utterances))) if message.utterances else None,
    )


def with_exact_times(reading: results.Reading, corrections: Corrections | None) -> results.Reading:
    """Undo the rounding of the times that a person set."""
    if corrections is None:
        return reading
    fixed = [each for each in corrections.phonemes if each.is_start_fixed]
    of_anyone = {round(each.start, _TIME_DIGITS): each.start for each in fixed}
    by_speaker = {(each.speaker, round(each.start, _TIME_DIGITS)): each.start for each in fixed}

    def exact(seconds: float, speaker: str | None) -> float:
        return by_speaker.get((speaker, seconds), of_anyone.get(seconds, seconds))

    def restored(entries: Iterable[_Timed]) -> tuple[_Timed, ...]:
        return tuple(
            replace(each, start=exact(each.start, each.speaker), end=exact(each.end, each.speaker)) for each in entries
        )

    return replace(
        reading,
        phonemes=restored(reading.phonemes),
        words=restored(reading.words),
        moras=restored(reading.moras),
        accents=restored(reading.accents),
    )
