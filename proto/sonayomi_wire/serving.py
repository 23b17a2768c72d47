"""What both servers do alike: binding, health, reflection and shutdown."""

import argparse
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import start_http_server

from sonayomi_wire.connecting import LISTENING_PREFIX, SHARED_OPTIONS, read_pem
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError
from sonayomi_wire.gate import Gate
from sonayomi_wire.logs import log, start_logging
from sonayomi_wire.pipes import STOP_REQUEST, read_what_has_come
from sonayomi_wire.settings import TOKEN_VARIABLE

_SPARE_THREADS = 32  # for health checks and refusals
_POLL_SECONDS = {True: 1.0, False: 0.015}  # quick while down, so that a cold start wastes no time
_STDIN_WAIT_SECONDS = 60.0
_TERMINATED = 128 + signal.SIGTERM
_OPTIONS = [
    *SHARED_OPTIONS,
    ("grpc.so_reuseport", 0),
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 500),
]


def _exit_when_stdin_closes() -> None:
    """Tie this process to its parent. The pipe closes however the parent ends, even by SIGKILL."""

    def watch() -> None:
        while (sent := read_what_has_come(sys.stdin.fileno(), 1024, wait_seconds=_STDIN_WAIT_SECONDS)) != b"":
            if sent and STOP_REQUEST in sent:
                signal.raise_signal(signal.SIGTERM)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


class Listener:
    """A server that is bound, and has printed its address, but is not yet started."""

    def __init__(self, settings: argparse.Namespace, options: Sequence[tuple[str, int]] = ()) -> None:
        if bool(settings.tls_cert) != bool(settings.tls_key):
            raise InputError("--tls-cert and --tls-key go together")
        for port in (settings.port, settings.metrics_port or 0):
            if not 0 <= port <= 65535:
                raise InputError(f"{port} is not a port number")
        self._grace_seconds = settings.grace_seconds
        token = os.environ.get(TOKEN_VARIABLE)
        self._gate = Gate(token=token, max_requests=settings.max_requests, idle_seconds=settings.idle_seconds)
        threads = settings.max_requests + _SPARE_THREADS
        self.server = grpc.server(
            ThreadPoolExecutor(threads),
            interceptors=[self._gate],
            options=[*_OPTIONS, *options],
            maximum_concurrent_rpcs=threads,
        )
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        address = f"{host}:{self._bind(f'{host}:{settings.port}', settings)}"
        metrics_host = settings.metrics_host or settings.host
        try:
            exporter = None if settings.metrics_port is None else start_http_server(settings.metrics_port, metrics_host)
        except OSError as error:
            raise UnavailableError(f"cannot serve metrics on port {settings.metrics_port}: {error.strerror}") from error
        metrics_port = exporter[0].server_port if exporter else None
        log("listening", address=address, tls=bool(settings.tls_cert), token=bool(token), metrics_port=metrics_port)
        print(f"{LISTENING_PREFIX}{address}", flush=True)

    def _bind(self, address: str, settings: argparse.Namespace) -> int:
        try:
            if not settings.tls_cert:
                return self.server.add_insecure_port(address)
            pair = read_pem(settings.tls_key), read_pem(settings.tls_cert)
            return self.server.add_secure_port(address, grpc.ssl_server_credentials([pair]))
        except RuntimeError as error:
            causes = "the port is taken or the address is wrong" + ", or the key is not the certificate's" * bool(
                settings.tls_cert
            )
            raise UnavailableError(f"cannot listen on {address}: {causes}") from error

    def serve(self, service_name: str, is_healthy: Callable[[], bool] = lambda: True) -> None:
        """Add health checking and reflection, run until SIGINT or SIGTERM, and finish the requests in hand."""
        checker = health.HealthServicer()
        health_pb2_grpc.add_HealthServicer_to_server(checker, self.server)
        reflection.enable_server_reflection((service_name, health.SERVICE_NAME, reflection.SERVICE_NAME), self.server)

        def report(healthy: bool) -> bool:
            statuses = health_pb2.HealthCheckResponse
            for name in ("", service_name):
                checker.set(name, statuses.SERVING if healthy else statuses.NOT_SERVING)
            return healthy

        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopping.set())
        healthy = report(False)
        gc.freeze()  # what was loaded stays, so no collection need look at it again
        gc.enable()
        self.server.start()
        while not stopping.is_set():
            if report(is_healthy()) != healthy:
                log("not serving" if healthy else "serving")
                healthy = not healthy
            self._gate.cancel_idle_calls()
            stopping.wait(_POLL_SECONDS[healthy])
        report(False)
        log("stopping")
        self.server.stop(self._grace_seconds).wait()


def run_server(name: str, start: Callable[[argparse.Namespace], None], parser: argparse.ArgumentParser) -> None:
    """Run a server's command line. A failure to start is one line on standard error."""
    parser.add_argument("--exit-with-stdin", action="store_true", help="exit when standard input closes")
    parser.add_argument("--quiet", action="store_true", help="log only internal errors")
    arguments = parser.parse_args()
    # Until it serves. A container's first process ignores any signal for which it has no handler.
    signal.signal(signal.SIGTERM, lambda *_: os._exit(_TERMINATED))
    if arguments.exit_with_stdin:
        _exit_when_stdin_closes()
    if sys.platform == "linux":
        with suppress(OSError):  # a thread that wakes does not interrupt one that is working
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    start_logging(name, is_quiet=arguments.quiet)
    gc.disable()  # until it serves: a quarter of torch's import is collections that find nothing
    try:
        start(arguments)
    except SonayomiError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
