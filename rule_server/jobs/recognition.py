"""One recording without a transcript. Each stretch is read as soon as the signal server announces it."""

from collections.abc import Iterator
from math import inf

from rule_server.jobs.doubts import damage_doubts
from rule_server.jobs.job import Job, Stretch
from rule_server.jobs.parts import Parts
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Reading, StreamResponse
from sonayomi_wire.v1.signal_pb2 import Open


def recognize(job: Job) -> Iterator[StreamResponse]:
    parts, doubts, expected_ms = Parts(job.knowledge.language, job.integration_name), list[Doubt](), 0.0

    def stretches() -> Iterator[Stretch]:
        nonlocal expected_ms
        announced = 0
        for opened in job.open(Open()):
            doubts.extend(damage_doubts(opened))
            expected_ms, first, announced = opened.expected_ms, announced, announced + len(opened.stretches)
            for number, span in enumerate(opened.stretches, start=first):
                yield Stretch(number, span, is_last=number + 1 == announced and not opened.is_unfinished)

    is_finished = False
    for (_, span, is_finished, _), reading, _ in job.read(stretches()):
        yield parts.finish(doubts, reading) if is_finished else parts.add(reading, span.end_ms / (expected_ms or inf))
    if not is_finished:
        yield parts.finish(doubts, Reading())
