"""The only place that talks to the signal server: one stream for each recording."""

import threading
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from queue import SimpleQueue
from typing import Any, Generic, TypeVar, cast

import grpc

from sonayomi_wire.connecting import Metadata, translate_error
from sonayomi_wire.errors import AccessError, CancelledError, InputError, SonayomiError, UnavailableError
from sonayomi_wire.v1.audio_pb2 import Upload
from sonayomi_wire.v1.signal_pb2 import (
    Answers,
    Cut,
    Excerpts,
    Feed,
    FoundSpeech,
    Listen,
    ListenRequest,
    ListenResponse,
    Open,
    Opened,
    ReadRequest,
    ReadResponse,
)
from sonayomi_wire.v1.signal_pb2_grpc import SignalServiceStub

_PEER = "the signal server"
_Request = TypeVar("_Request")
_Response = TypeVar("_Response")
_AnyStream = TypeVar("_AnyStream", "SignalStream", "ListeningStream")


def _feeds(pieces: Iterator[bytes], upload: Upload) -> Iterator[Feed]:
    """The audio, and then empty feeds without end."""
    sent_bytes = 0
    is_last = False
    while True:
        piece = None if is_last else next(pieces, None)
        sent_bytes += len(piece or b"")
        is_last = piece is None or sent_bytes >= upload.total_bytes > 0
        yield Feed(audio=piece or b"", is_last=is_last)


def _check_all_sent(pieces: Iterator[bytes], upload: Upload) -> None:
    if any(pieces):
        raise InputError(f"more audio came than the {upload.total_bytes} bytes that were announced")


class _Stream(Generic[_Request, _Response]):
    """Threads may share it: responses come in the order of the requests. The call starts with the first."""

    def __init__(self, call: Callable[..., Any], *, metadata: Metadata, timeout_seconds: float | None) -> None:
        self._requests: SimpleQueue[_Request | None] = SimpleQueue()
        self._call = partial(call, iter(self._requests.get, None), timeout=timeout_seconds, metadata=metadata)
        self._responses: Any = None
        self._is_cancelled = False
        self._sending = threading.Lock()
        self._last_turn = threading.Lock()
        self._is_finished = False

    def finish(self) -> None:
        """End in good order, so that the signal server does not log a cancellation."""
        self._is_finished = True
        # gRPC cancels a call that nothing refers to. A callback keeps it alive, with no need to wait for its end.
        if self._responses is not None:
            self._responses.add_done_callback(lambda _: None)
        self._requests.put(None)

    def cancel(self) -> None:
        with self._sending:
            self._is_cancelled = True
            if self._responses is not None and not self._is_finished:
                self._responses.cancel()
                self._requests.put(None)

    def exchange(self, request: _Request) -> _Response:
        with (turn := threading.Lock()):
            with self._sending:
                if self._responses is None:
                    if self._is_cancelled:
                        raise CancelledError("the request was cancelled")
                    self._responses = self._call()
                earlier = self._last_turn
                self._last_turn = turn
                self._requests.put(request)
            try:
                with earlier:
                    return cast(_Response, next(self._responses))
            except grpc.RpcError as cause:
                error = translate_error(cause, peer=_PEER)
                # Neither is the client's doing, so neither goes to it under its own name.
                is_ours = isinstance(error, AccessError | CancelledError)
                raise UnavailableError(f"{_PEER} is unavailable: {error}") if is_ours else error from None
            except StopIteration:
                raise UnavailableError(f"{_PEER} ended the stream early") from None


class SignalStream(_Stream[ReadRequest, ReadResponse]):
    def __init__(self, stub: SignalServiceStub, *, metadata: Metadata, timeout_seconds: float | None) -> None:
        super().__init__(stub.Read, metadata=metadata, timeout_seconds=timeout_seconds)

    def open(self, request: Open, pieces: Iterable[bytes]) -> Iterator[Opened]:
        """Send the audio, and yield what the signal server makes known, to the last stretch."""
        pieces = iter(pieces)
        for number, feed in enumerate(_feeds(pieces, request.upload)):
            message = ReadRequest() if number else ReadRequest(open=request)
            (message.feed if number else message.open.feed).CopyFrom(feed)
            opened = self.exchange(message).opened
            yield opened
            if not opened.is_unfinished:
                break
        _check_all_sent(pieces, request.upload)

    def ask(self, request: ReadRequest) -> Answers:
        answers = self.exchange(request).answers
        if len(answers.answers) != len(request.queries.queries):
            raise SonayomiError(f"{_PEER} answered {len(answers.answers)} of {len(request.queries.queries)} queries")
        return answers

    def cut(self, request: Cut) -> Excerpts:
        return self.exchange(ReadRequest(cut=request)).excerpts


class ListeningStream(_Stream[ListenRequest, ListenResponse]):
    def __init__(self, stub: SignalServiceStub, *, metadata: Metadata, timeout_seconds: float | None) -> None:
        super().__init__(stub.Transcribe, metadata=metadata, timeout_seconds=timeout_seconds)

    def open(self, request: Listen, pieces: Iterable[bytes]) -> Iterator[FoundSpeech]:
        """Send the audio, and yield each answer. The last has the speech that was found."""
        pieces = iter(pieces)
        feeds = _feeds(pieces, request.upload)
        found = self.exchange(ListenRequest(listen=request)).found
        while found.is_unfinished:
            found = self.exchange(ListenRequest(feed=next(feeds))).found
            yield found
        _check_all_sent(pieces, request.upload)


class Streams:
    """All of one request's streams, which share its deadline and end together."""

    def __init__(
        self, stub: SignalServiceStub, *, metadata: Metadata, seconds_left: Callable[[], float | None]
    ) -> None:
        self._stub = stub
        self._metadata = metadata
        self._seconds_left = seconds_left
        self._streams: list[SignalStream | ListeningStream] = []
        self._is_cancelled = False

    def reading(self) -> SignalStream:
        return self._added(SignalStream(self._stub, metadata=self._metadata, timeout_seconds=self._seconds_left()))

    def listening(self) -> ListeningStream:
        return self._added(ListeningStream(self._stub, metadata=self._metadata, timeout_seconds=self._seconds_left()))

    def cancel(self) -> None:
        self._is_cancelled = True
        for stream in self._streams:
            stream.cancel()

    def _added(self, stream: _AnyStream) -> _AnyStream:
        self._streams.append(stream)
        if self._is_cancelled:
            stream.cancel()
        return stream
