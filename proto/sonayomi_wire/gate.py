"""What every call passes through: the token, the limit on requests, its id, its log line, metrics and status."""

import hmac
import re
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from sonayomi_wire import metrics
from sonayomi_wire.connecting import STATUS_OF_ERROR, bearer
from sonayomi_wire.errors import AccessError, BusyError, CancelledError, DeadlineError, InputError, SonayomiError
from sonayomi_wire.logs import log

REQUEST_ID_KEY = "x-request-id"
_REQUEST_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
_HEALTH = "/grpc.health."
_LONGEST_DETAILS = 600  # a status travels in a header, whose size gRPC limits
_EARLY_SECONDS = 0.05  # the client's clock may end the call a little before ours
_current = threading.local()


def request_id() -> str:
    """Of the call that this thread serves."""
    return str(_current.request_id)


def check_active(context: grpc.ServicerContext) -> None:
    if not context.is_active():
        raise CancelledError("the call was cancelled")


class Gate(grpc.ServerInterceptor):
    """Every method is served as a stream, so that a call can be refused before any message of it is read."""

    def __init__(self, *, token: str | None, max_requests: int, idle_seconds: float) -> None:
        self._authorization = bearer(token)[0][1].encode() if token else None
        self._max_requests = max_requests
        self._idle_seconds = idle_seconds
        self._lock = threading.Lock()
        self._waiting_since: dict[grpc.ServicerContext, float | None] = {}  # for its client, of each call in hand

    def intercept_service(self, continuation: Callable[[Any], Any], details: grpc.HandlerCallDetails) -> Any:
        handler = continuation(details)
        metadata = dict(details.invocation_metadata)
        given = str(metadata.get("authorization", "")).encode()
        is_allowed = not self._authorization or hmac.compare_digest(given, self._authorization)
        # A health probe needs no token, but one that it gives must be right: that is how a peer tests its own.
        if handler is None or (details.method.startswith(_HEALTH) and (is_allowed or not given)):
            return handler

        def serve(messages: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[Any]:
            with self._reported(details.method.rpartition("/")[2], str(metadata.get(REQUEST_ID_KEY, "")), context):
                if not is_allowed:
                    raise AccessError("the bearer token is missing or wrong")
                with self._admitted(context):
                    requests = self._requests(messages, handler.request_deserializer, context)
                    if (argument := requests if handler.request_streaming else next(requests, None)) is None:
                        raise InputError("the call has no request")
                    method = handler.stream_stream or handler.unary_stream or handler.unary_unary
                    result = method(argument, context)
                    for response in result if handler.response_streaming else (result,):
                        self._waiting_since[context] = time.monotonic()
                        yield response
                        self._waiting_since[context] = None

        return grpc.stream_stream_rpc_method_handler(serve, response_serializer=handler.response_serializer)

    def cancel_idle_calls(self) -> None:
        for context, since in self._waiting_since.copy().items():
            if since is not None and time.monotonic() - since > self._idle_seconds:
                context.cancel()

    def _requests(
        self, messages: Iterator[bytes], parse: Callable[[bytes], Any], context: grpc.ServicerContext
    ) -> Iterator[Any]:
        while True:
            self._waiting_since[context] = time.monotonic()
            message = next(messages, None)
            self._waiting_since[context] = None
            if message is None:
                check_active(context)  # a client that went away did not finish its audio
                return
            try:
                yield parse(message)
            except DecodeError as error:
                raise InputError("a message is not of this method's type") from error

    @contextmanager
    def _admitted(self, context: grpc.ServicerContext) -> Iterator[None]:
        with self._lock:
            if len(self._waiting_since) >= self._max_requests:
                raise BusyError(f"the server is at its limit of {self._max_requests} requests; try again shortly")
            self._waiting_since[context] = None
        try:
            with metrics.IN_HAND.track_inprogress():
                yield
        finally:
            del self._waiting_since[context]

    @contextmanager
    def _reported(self, method: str, given_id: str, context: grpc.ServicerContext) -> Iterator[None]:
        identity = given_id if _REQUEST_ID.fullmatch(given_id) else secrets.token_hex(8)
        _current.request_id = identity
        context.set_trailing_metadata(((REQUEST_ID_KEY, identity),))
        started = time.monotonic()
        bug = None
        failure: SonayomiError | None = None
        try:
            yield
        except (Exception, GeneratorExit) as error:
            if not context.is_active() or isinstance(error, GeneratorExit | grpc.RpcError):
                is_late = context.time_remaining() < _EARLY_SECONDS
                failure = DeadlineError("the deadline passed") if is_late else CancelledError("the call was cancelled")
            elif isinstance(error, SonayomiError):
                failure = error
            else:
                failure = SonayomiError(f"internal error; see request {identity} in the server's log")
                bug = error
        codes = (code for kind, code in STATUS_OF_ERROR.items() if isinstance(failure, kind))
        code = next(codes, grpc.StatusCode.OK)
        seconds = time.monotonic() - started
        metrics.REQUESTS.labels(method, code.name).inc()
        metrics.REQUEST_SECONDS.labels(method).observe(seconds)
        cause = {"error": str(failure)} if failure else {}
        log(
            "request", bug=bug, request_id=identity, method=method, status=code.name, seconds=round(seconds, 4), **cause
        )
        if failure and context.is_active():
            context.abort(code, str(failure)[:_LONGEST_DETAILS])
