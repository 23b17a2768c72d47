"""The only place that talks to the signal server: one stream for each recording."""

import threading
from collections.abc import Iterable, Iterator
from queue import SimpleQueue
from typing import cast

import grpc

from sonayomi_wire.connecting import Metadata, translate_error
from sonayomi_wire.errors import AccessError, CancelledError, InputError, SonayomiError, UnavailableError
from sonayomi_wire.v1.signal_pb2 import Answers, Cut, Excerpts, Feed, Open, Opened, ReadRequest, ReadResponse
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceStub

_PEER = "the signal server"


class SignalStream:
    """Threads may share it: responses come in the order of the requests."""

    def __init__(self, stub: SignalServiceStub, *, metadata: Metadata, timeout_seconds: float | None) -> None:
        self._requests: SimpleQueue[ReadRequest | None] = SimpleQueue()
        self._responses = stub.Read(iter(self._requests.get, None), timeout=timeout_seconds, metadata=metadata)
        self._sending = threading.Lock()
        self._last_turn = threading.Lock()
        self._is_finished = False

    def open(self, request: Open, pieces: Iterable[bytes]) -> Iterator[Opened]:
        """Send the audio, and yield what the signal server makes known, to the last stretch."""
        remaining = iter(pieces)
        sent_bytes = 0
        is_last = False
        is_open = False
        while True:
            piece = None if is_last else next(remaining, None)
            sent_bytes += len(piece or b"")
            is_last = piece is None or sent_bytes >= request.upload.total_bytes > 0
            message = ReadRequest() if is_open else ReadRequest(open=request)
            feed = message.feed if is_open else message.open.feed
            feed.CopyFrom(Feed(audio=piece or b"", is_last=is_last))
            opened = self._exchange(message).opened
            yield opened
            is_open = True
            if not opened.is_unfinished:
                break
        if any(remaining):
            raise InputError(f"more audio came than the {request.upload.total_bytes} bytes that were announced")

    def ask(self, request: ReadRequest) -> Answers:
        answers = self._exchange(request).answers
        if len(answers.answers) != len(request.queries.queries):
            raise SonayomiError(f"{_PEER} answered {len(answers.answers)} of {len(request.queries.queries)} queries")
        return answers

    def cut(self, request: Cut) -> Excerpts:
        return self._exchange(ReadRequest(cut=request)).excerpts

    def finish(self) -> None:
        """End in good order, so that the signal server does not log a cancellation."""
        self._is_finished = True
        # gRPC cancels a call that nothing refers to. A callback keeps it alive, with no need to wait for its end.
        cast("grpc.Future[None]", self._responses).add_done_callback(lambda _: None)
        self._requests.put(None)

    def cancel(self) -> None:
        if not self._is_finished:
            self._responses.cancel()
            self._requests.put(None)

    def _exchange(self, request: ReadRequest) -> ReadResponse:
        with (turn := threading.Lock()):
            with self._sending:
                earlier = self._last_turn
                self._last_turn = turn
                self._requests.put(request)
            try:
                with earlier:
                    return next(self._responses)
            except grpc.RpcError as cause:
                error = translate_error(cause, peer=_PEER)
                # Neither is the client's doing, so neither goes to it under its own name.
                is_ours = isinstance(error, AccessError | CancelledError)
                raise UnavailableError(f"{_PEER} is unavailable: {error}") if is_ours else error from None
            except StopIteration:
                raise UnavailableError(f"{_PEER} ended the stream early") from None
