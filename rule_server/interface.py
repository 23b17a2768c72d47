"""The only place that talks to the signal server: one stream for each recording."""

from collections.abc import Iterator
from contextlib import contextmanager
from queue import SimpleQueue

import grpc

from sonayomi_wire.connecting import translate_error
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.v1.audio_pb2 import Audio
from sonayomi_wire.v1.signal_pb2 import Answers, Open, Opened, ReadRequest, ReadResponse, Transcript
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceStub

_PEER = "the signal server"


class SignalStream:
    def __init__(self, stub: SignalServiceStub, *, timeout_seconds: float | None) -> None:
        self._requests: SimpleQueue[ReadRequest | None] = SimpleQueue()
        self._responses = stub.Read(iter(self._requests.get, None), timeout=timeout_seconds)

    def open(self, audio: Audio, language: str, transcript: Transcript | None = None) -> Opened:
        return self._exchange(ReadRequest(open=Open(audio=audio, language=language, transcript=transcript))).opened

    def ask(self, request: ReadRequest) -> Answers:
        answers = self._exchange(request).answers
        if len(answers.answers) != len(request.queries.queries):
            raise SonayomiError(f"{_PEER} answered {len(answers.answers)} of {len(request.queries.queries)} queries")
        return answers

    def close(self) -> None:
        self._requests.put(None)
        self._responses.cancel()

    def _exchange(self, request: ReadRequest) -> ReadResponse:
        self._requests.put(request)
        try:
            return next(self._responses)
        except grpc.RpcError as error:
            raise translate_error(error, peer=_PEER) from error
        except StopIteration:
            raise SonayomiError(f"{_PEER} ended the stream early") from None


@contextmanager
def signal_stream(channel: grpc.Channel, *, timeout_seconds: float | None) -> Iterator[SignalStream]:
    stream = SignalStream(SignalServiceStub(channel), timeout_seconds=timeout_seconds)
    try:
        yield stream
    finally:
        stream.close()
