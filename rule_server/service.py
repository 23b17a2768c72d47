"""The gRPC face of the rule server."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from queue import Empty, LifoQueue

import grpc

from rule_server.alignment import align
from rule_server.engine import Engine
from rule_server.interface import SignalStream, signal_stream
from rule_server.knowledge_base import load_knowledge
from rule_server.language import DEFAULT_LANGUAGE, language_tables, unknown_language
from rule_server.reading import recognize
from rule_server.transcripts.reader import TranscriptReader
from sonayomi_wire.serving import errors_as_status
from sonayomi_wire.v1.recognizer_pb2 import AlignRequest, Options, Reading, RecognizeRequest
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerServicer

_NO_DEADLINE_SECONDS = 1e9  # gRPC reports a missing deadline as a very distant one


class EnginePool:
    """A CLIPS environment serves one request at a time. More are loaded as requests overlap."""

    def __init__(self, language_code: str, user_folders: Sequence[Path]) -> None:
        self.knowledge = load_knowledge(language_code, user_folders)
        self._idle: LifoQueue[Engine] = LifoQueue()
        self._idle.put(Engine(self.knowledge))  # now, so that a mistake in the rules stops the server's start

    @contextmanager
    def borrow(self) -> Iterator[Engine]:
        try:
            engine = self._idle.get_nowait()
        except Empty:
            engine = Engine(self.knowledge)
        try:
            yield engine
        finally:
            self._idle.put(engine)


class RecognizerService(RecognizerServicer):
    def __init__(self, signal_channel: grpc.Channel, user_folders: Sequence[Path] = ()) -> None:
        self._signal_channel = signal_channel
        self._pools = {code: EnginePool(code, user_folders) for code in language_tables(user_folders)}
        self._readers = {code: TranscriptReader(pool.knowledge.language) for code, pool in self._pools.items()}

    def Recognize(self, request: RecognizeRequest, context: grpc.ServicerContext) -> Reading:
        with self._working(request.options, context) as (engine, stream):
            return recognize(request, engine, stream)

    def Align(self, request: AlignRequest, context: grpc.ServicerContext) -> Reading:
        with self._working(request.options, context) as (engine, stream):
            return align(request, engine, stream, self._readers[engine.knowledge.language.code])

    @contextmanager
    def _working(self, options: Options, context: grpc.ServicerContext) -> Iterator[tuple[Engine, SignalStream]]:
        remaining_seconds = context.time_remaining()
        timeout_seconds = remaining_seconds if remaining_seconds < _NO_DEADLINE_SECONDS else None
        with errors_as_status(context):
            if (code := options.language or DEFAULT_LANGUAGE) not in self._pools:
                raise unknown_language(code, list(self._pools))
            with (
                self._pools[code].borrow() as engine,
                signal_stream(self._signal_channel, timeout_seconds=timeout_seconds) as stream,
            ):
                context.add_callback(stream.close)  # a client that goes away stops the work
                yield engine, stream
