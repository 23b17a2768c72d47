"""Reads the same recordings again and again with other rules, in one process, without running the network again."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any, cast

from rule_server.interface import SignalStream
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.job import Job
from rule_server.pipeline.run import run
from rule_server.reasoning.engine_pool import EnginePool, Loans
from rule_server.reasoning.knowledge_base import KnowledgeBase
from signal_server.acoustic.model import Model
from signal_server.answering.recording import Recording
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi import Reading
from sonayomi.transport.messages import reading_from
from sonayomi_wire.chunking import as_upload, joined
from sonayomi_wire.limits import Limits
from sonayomi_wire.v1.audio_pb2 import Audio
from sonayomi_wire.v1.recognizer_pb2 import StreamRequest
from sonayomi_wire.v1.signal_pb2 import Answers, Feed, Open, Opened, ReadRequest


def without(knowledge: KnowledgeBase, rules: Collection[str]) -> EnginePool:
    return EnginePool(replace(knowledge, constructs=[each for each in knowledge.constructs if each.name not in rules]))


class Replay:
    """One request. It stands in for its own stream to the signal server, and remembers each answer."""

    def __init__(self, samples: Floats, start: StreamRequest.Start, model: Model, reader: TranscriptReader) -> None:
        audio: Any = {"float32": samples.astype("<f4").tobytes(), "rate_hz": SAMPLE_RATE_HZ, "channels": 1}
        self._upload, self._content = as_upload(Audio(samples=audio))
        self._start = start
        self._model = model
        self._reader = reader
        self._opened: list[Opened] = []
        self._answers: dict[tuple[int, bytes], bytes] = {}

    def read(self, pool: EnginePool, *, explain: bool = False) -> Reading:
        start = self._start
        start.options.explain = explain
        job = Job(pool.knowledge, start.options, self._upload, (), cast(SignalStream, self), Loans(pool))
        responses = run(job, start, self._reader)
        return reading_from(joined(response.part for response in responses))

    def open(self, request: Open, _: Iterable[bytes]) -> Iterator[Opened]:
        if not self._opened:
            self._recording = Recording(request, self._model, Limits())
            self._opened.append(self._recording.feed(Feed(audio=self._content, is_last=True)))
            while self._opened[-1].is_unfinished:
                self._opened.append(self._recording.feed(Feed(is_last=True)))
        return iter(self._opened)

    def ask(self, request: ReadRequest) -> Answers:
        """A rule that is taken away leaves most rounds of questions as they were."""
        key = (request.queries.stretch, request.SerializeToString())
        if key not in self._answers:
            answers = Answers()
            self._recording.answer(request.queries, answers, lambda: None)
            self._answers[key] = answers.SerializeToString()
        return Answers.FromString(self._answers[key])
