"""Channels to one server or several, their health, and their errors."""

import re
import socket
from pathlib import Path
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from sonayomi_wire import errors
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

RECOGNIZER_PORT = 50051
SIGNAL_PORT = 50052
LISTENING_PREFIX = "listening on "
TLS_PREFIX = "tls://"
LARGEST_MESSAGE_BYTES = 128 << 20  # an hour of 16-bit mono at 16 kHz; a stream takes more, in pieces
PIECE_BYTES = 1 << 20
SHARED_OPTIONS = [
    ("grpc.max_receive_message_length", LARGEST_MESSAGE_BYTES),
    ("grpc.http2.max_pings_without_data", 0),
]
# A subclass comes before its parent.
STATUS_OF_ERROR: dict[type[SonayomiError], grpc.StatusCode] = {
    InputError: grpc.StatusCode.INVALID_ARGUMENT,
    errors.BusyError: grpc.StatusCode.RESOURCE_EXHAUSTED,
    errors.AccessError: grpc.StatusCode.UNAUTHENTICATED,
    UnavailableError: grpc.StatusCode.UNAVAILABLE,
    errors.DeadlineError: grpc.StatusCode.DEADLINE_EXCEEDED,
    errors.CancelledError: grpc.StatusCode.CANCELLED,
    SonayomiError: grpc.StatusCode.INTERNAL,
}
Metadata = tuple[tuple[str, str], ...]


def connect(address: str, *, tls_ca: Path | None = None, patience_seconds: float = 20.0) -> grpc.Channel:
    """Calls go in turn to each address of a name, or of a list with commas.

    A server that answers no ping for `patience_seconds` counts as gone. A busy one still answers.
    """
    patience_ms = round(1000 * patience_seconds)
    options: list[tuple[str, Any]] = [
        *SHARED_OPTIONS,
        ("grpc.lb_policy_name", "round_robin"),
        ("grpc.keepalive_time_ms", max(1000, patience_ms // 2)),
        ("grpc.keepalive_timeout_ms", patience_ms),
        ("grpc.http2.ping_timeout_ms", patience_ms),
        ("grpc.min_reconnect_backoff_ms", patience_ms),  # gRPC's name for how long connecting may take
        # gRPC's own backoff grows to two minutes, which would outlast a server's restart.
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 500),
        ("grpc.dns_min_time_between_resolutions_ms", 1000),
        ("grpc.enable_http_proxy", 0),
        ("SingleThreadedUnaryStream", 1),
        ("grpc.use_local_subchannel_pool", 1),
    ]
    first, *others = (each.strip() for each in address.removeprefix(TLS_PREFIX).split(","))
    target = "ipv4:" + ",".join(map(_resolved, (first, *others))) if others else first
    if not (tls_ca or address.startswith(TLS_PREFIX)):
        return grpc.insecure_channel(target, options)
    options += [("grpc.default_authority", first)] * bool(others)
    return grpc.secure_channel(target, grpc.ssl_channel_credentials(read_pem(tls_ca) if tls_ca else None), options)


def _resolved(address: str) -> str:
    host, _, port = address.rpartition(":")
    try:
        return f"{socket.gethostbyname(host or '?')}:{int(port)}"
    except (OSError, ValueError) as error:
        raise InputError(f"{address!r} is not a HOST:PORT with an IPv4 address") from error


def read_pem(path: Path) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if b"-----BEGIN " not in content:
        raise InputError(f"{path}: not a certificate or key in PEM form")
    return content


def bearer(token: str | None) -> Metadata:
    token = (token or "").strip()
    if not re.fullmatch("[!-~]*", token):
        raise InputError("a token is made of printable ASCII characters, without spaces")
    return (("authorization", f"Bearer {token}".strip()),)


def is_serving(channel: grpc.Channel, *, metadata: Metadata = (), timeout_seconds: float = 2.0) -> bool:
    stub: Any = health_pb2_grpc.HealthStub(channel)  # its published types lack the methods
    try:
        reply = stub.Check(health_pb2.HealthCheckRequest(), timeout=timeout_seconds, metadata=metadata)
    except grpc.RpcError:
        return False
    return bool(reply.status == health_pb2.HealthCheckResponse.SERVING)


def translate_error(error: grpc.RpcError, *, peer: str) -> SonayomiError:
    details = " ".join((error.details() or error.code().name).split())
    kind = next((kind for kind, code in STATUS_OF_ERROR.items() if code == error.code()), SonayomiError)
    return kind(f"{peer} is unavailable: {details}" if kind is UnavailableError else details)
