"""What both servers do alike: options, binding, health, reflection, errors and shutdown."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from sonayomi_wire.connecting import MESSAGE_SIZE_OPTIONS
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

LISTENING_PREFIX = "listening on "
_WORKER_THREADS = 16
_GRACE_SECONDS = 10.0
_HEALTH_POLL_SECONDS = {True: 1.0, False: 0.03}  # quick while down, so that a cold start wastes no time


def server_arguments(description: str, *, default_port: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--host", default=os.environ.get("SONAYOMI_HOST", "127.0.0.1"), help="address to listen on")
    parser.add_argument(
        "--port", type=int, default=os.environ.get("SONAYOMI_PORT", default_port), help="0 picks a free port"
    )
    parser.add_argument("--exit-with-stdin", action="store_true", help="exit when standard input closes")
    return parser


def exit_when_stdin_closes() -> None:
    """Tie this process to its parent. The pipe closes however the parent ends, even by SIGKILL."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def bind(host: str, port: int) -> grpc.Server:
    """Create a server that is bound but not started, and print its address."""
    server = grpc.server(ThreadPoolExecutor(_WORKER_THREADS), options=[*MESSAGE_SIZE_OPTIONS, ("grpc.so_reuseport", 0)])
    host = f"[{host}]" if ":" in host else host
    if not 0 <= port <= 65535:
        raise InputError(f"{port} is not a port number")
    try:
        port = server.add_insecure_port(f"{host}:{port}")
    except RuntimeError as error:
        raise UnavailableError(f"cannot listen on {host}:{port}: the port is taken or the address is wrong") from error
    print(f"{LISTENING_PREFIX}{host}:{port}", flush=True)
    return server


def serve(server: grpc.Server, service_name: str, is_healthy: Callable[[], bool] = lambda: True) -> None:
    """Add health checking and reflection, and run until SIGINT or SIGTERM."""
    checker = health.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checker, server)
    reflection.enable_server_reflection((service_name, health.SERVICE_NAME, reflection.SERVICE_NAME), server)

    def report(healthy: bool) -> bool:
        statuses = health_pb2.HealthCheckResponse
        for name in ("", service_name):
            checker.set(name, statuses.SERVING if healthy else statuses.NOT_SERVING)
        return healthy

    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    report(False)
    server.start()
    while not stopping.wait(_HEALTH_POLL_SECONDS[report(is_healthy())]):
        pass
    report(False)
    server.stop(_GRACE_SECONDS).wait()


@contextmanager
def errors_as_status(context: grpc.ServicerContext) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
    except UnavailableError as error:
        context.abort(grpc.StatusCode.UNAVAILABLE, str(error))
    except SonayomiError as error:
        context.abort(grpc.StatusCode.INTERNAL, str(error))


def run_server(start: Callable[[argparse.Namespace], None], parser: argparse.ArgumentParser) -> None:
    """Run a server's command line. A failure to start is one line on standard error."""
    arguments = parser.parse_args()
    if arguments.exit_with_stdin:
        exit_when_stdin_closes()
    try:
        start(arguments)
    except SonayomiError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
