"""Has the rules of knowledge/transcribing/ judge the places of one utterance, and keeps their reasons."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rule_server.pipeline.job import Job
from rule_server.pipeline.transcribe.checking.places import Place
from rule_server.reasoning.engine import Engine
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Amendment, Evidence, Interval, Measurement

_ACTIONS = {
    "drop": (Amendment.DROPPED, ("draft-loop", "draft-utterance", "draft-phrase", "unfound-words")),
    "add": (Amendment.ADDED, ("leftover",)),
    "decode-again": (Amendment.DECODED_AGAIN, ("wordless-speech",)),
    "not-written": (Amendment.NOT_WRITTEN, ("wordless-speech",)),
}
_QUANTITIES = {
    "agreement": ("agreement of the text with the sound", ""),
    "copies": ("copies in a row", ""),
    "copy-probability": ("probability of the least likely sound of the second copy", ""),
    "heard-consonants": ("kinds of consonant heard", ""),
    "heard-share": ("share of the phonemes that are heard", ""),
    "hurried-share": ("share of the phonemes that have no time of their own", ""),
    "hum-ms": ("length of the hum", "ms"),
    "level": ("highest power against the speech level", "dB"),
    "log-probability": ("the speech model's log probability of a token", ""),
    "no-speech": ("the speech model's probability that there is no speech", ""),
    "mismatch": ("how much better other phonemes fit, in natural logs a frame", ""),
    "ms": ("length", "ms"),
    "phonemes": ("phonemes", ""),
    "probability": ("probability of the least likely sound", ""),
    "voiced-share": ("voiced share", ""),
    "words": ("words", ""),
}


@dataclass
class Verdict:
    kind: "Amendment.Kind.ValueType"
    place: Place
    evidence: list[Evidence] = field(default_factory=list)

    def amendment(self, text: str, channel: int) -> Amendment:
        interval = Interval(text=text, start_seconds=self.place.start_seconds, end_seconds=self.place.end_seconds)
        return Amendment(kind=self.kind, interval=interval, channel=channel, evidence=self.evidence)


def judge(job: Job, places: Sequence[Place]) -> list[Verdict]:
    """In the order of the places. The first rule to amend a place settles what is done with it."""
    if not places:
        return []
    verdicts = dict[int, Verdict]()
    with job.loans.engine() as engine:
        engine.check(_fact(number, place) for number, place in enumerate(places))
        for number, action, rule, *grounds in engine.rows("amendment", "about", "action", "rule", "grounds"):
            kind, templates = _ACTIONS.get(action, (Amendment.DROPPED, ()))
            if number not in range(len(places)) or places[number].template not in templates:
                raise engine.rule_error(rule, f"{action} is not something that can be done with the place {number}")
            verdict = verdicts.setdefault(number, Verdict(kind, places[number]))
            if verdict.kind == kind:
                verdict.evidence += _evidence(engine, rule, places[number], grounds)
    return [verdicts[number] for number in sorted(verdicts)]


def _fact(number: int, place: Place) -> str:
    slots = " ".join(f"({name} {_written(name, value)})" for name, value in place.slots.items())
    return f"({place.template} (id {number}) {slots})"


def _written(name: str, value: float | str | bool) -> str:
    if name == "text":
        return '"' + re.sub(r"[^\w' -]", "", str(value)) + '"'
    return str(value).upper() if isinstance(value, bool) else str(value)


def _evidence(engine: Engine, rule: str, place: Place, grounds: Sequence[str]) -> Iterator[Evidence]:
    knowledge = engine.knowledge.rules[rule].docstring
    span = Span(start_ms=1000 * place.start_seconds, end_ms=1000 * place.end_seconds)
    if not grounds:
        yield Evidence(rule=rule, knowledge=knowledge, role=Evidence.DECISION)
    for name in grounds:
        if name not in _QUANTITIES or name not in place.slots:
            raise engine.rule_error(rule, f"{name} is not a measurement of a {place.template}")
        quantity, unit = _QUANTITIES[name]
        measurement = Measurement(quantity=quantity, value=float(place.slots[name]), unit=unit, span=span)
        yield Evidence(rule=rule, knowledge=knowledge, role=Evidence.DECISION, measurement=measurement)
