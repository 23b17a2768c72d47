"""Channels to a server, its health, and its errors."""

from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

RECOGNIZER_PORT = 50051
SIGNAL_PORT = 50052
LARGEST_MESSAGE_BYTES = 1 << 30
MESSAGE_SIZE_OPTIONS = [
    ("grpc.max_receive_message_length", LARGEST_MESSAGE_BYTES),
    ("grpc.max_send_message_length", LARGEST_MESSAGE_BYTES),
]


def connect(address: str) -> grpc.Channel:
    # gRPC's own backoff grows to two minutes, which would outlast a server's restart.
    backoff = [("grpc.initial_reconnect_backoff_ms", 100), ("grpc.max_reconnect_backoff_ms", 500)]
    return grpc.insecure_channel(address, options=[*MESSAGE_SIZE_OPTIONS, *backoff, ("grpc.enable_http_proxy", 0)])


def is_serving(channel: grpc.Channel, *, timeout_seconds: float = 2.0) -> bool:
    stub: Any = health_pb2_grpc.HealthStub(channel)  # its published types lack the methods
    try:
        reply = stub.Check(health_pb2.HealthCheckRequest(), timeout=timeout_seconds)
    except grpc.RpcError:
        return False
    return bool(reply.status == health_pb2.HealthCheckResponse.SERVING)


def translate_error(error: grpc.RpcError, *, peer: str) -> SonayomiError:
    details = " ".join((error.details() or error.code().name).split())
    if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
        return InputError(details)
    if error.code() == grpc.StatusCode.UNAVAILABLE:
        return UnavailableError(f"{peer} is unavailable: {details}")
    return SonayomiError(details)
