"""One recording without a transcript. Each stretch is read as soon as the signal server announces it."""

from collections.abc import Iterator
from math import inf

from rule_server.pipeline.assess.doubts import damage_doubts
from rule_server.pipeline.job import Job, Stretch
from rule_server.pipeline.joining import Parts
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Reading, StreamResponse
from sonayomi_wire.v1.signal_pb2 import Open


def recognize(job: Job) -> Iterator[StreamResponse]:
    parts = Parts(job.symbols, job.integration_name)
    doubts: list[Doubt] = []
    expected_ms = 0.0
    phonotactics = 0.0 if job.words else job.integration.phonotactics  # a grammar says what may follow

    def stretches() -> Iterator[Stretch]:
        nonlocal expected_ms
        announced = 0
        for opened in job.open(Open(heard_as=job.symbols.heard_as, phonotactics=phonotactics)):
            doubts.extend(damage_doubts(opened))
            expected_ms = opened.expected_ms
            first_number = announced
            announced += len(opened.stretches)
            for number, span in enumerate(opened.stretches, start=first_number):
                is_last = number + 1 == announced and not opened.is_unfinished
                yield Stretch(number, span, is_last=is_last)

    is_finished = False
    for stretch, reading, _ in job.read(stretches()):
        is_finished = stretch.is_last
        if is_finished:
            yield parts.finish(doubts, reading)
        else:
            yield parts.add(reading, progress=stretch.span.end_ms / (expected_ms or inf))
    if not is_finished:
        yield parts.finish(doubts, Reading())
