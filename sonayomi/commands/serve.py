"""Run both servers until interrupted."""

import argparse
import os
import signal
import threading

from sonayomi.commands.common import add_server_contents, as_usage_error
from sonayomi.transport.local_servers import Launch, LocalServers
from sonayomi_wire.connecting import LISTENING_PREFIX, RECOGNIZER_PORT
from sonayomi_wire.limits import MOST_REQUESTS, add_limit_settings
from sonayomi_wire.settings import SIGNAL_TOKEN_VARIABLE, TOKEN_VARIABLE, add_server_settings
from sonayomi_wire.speech_models import add_speech_models_setting

_POLL_SECONDS = 0.5
_EXTRA_GRACE_SECONDS = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_server_settings(parser, port=RECOGNIZER_PORT, max_requests=MOST_REQUESTS)
    add_limit_settings(parser)
    add_server_contents(parser)
    add_speech_models_setting(parser)
    parser.add_argument("--quiet", action="store_true", help="log only internal errors")


def _launches(arguments: argparse.Namespace) -> dict[str, Launch]:
    """The signal server stays on loopback, under the same token. Its metrics are on the next port."""

    def flags(*names: str) -> list[str]:
        given = ((name, getattr(arguments, name.replace("-", "_"))) for name in names)
        return [f"--{name}={value}" for name, value in given if value is not None]

    public = flags(
        "host",
        "port",
        "tls-cert",
        "tls-key",
        "metrics-port",
        "metrics-host",
        "max-requests",
        "idle-seconds",
        "grace-seconds",
    )
    inner = [
        *flags("max-audio-bytes", "max-audio-seconds", "idle-seconds"),
        f"--max-requests={2 * arguments.max_requests}",
        f"--speech-models={','.join(arguments.speech_models)}",
    ]
    if (port := arguments.metrics_port) is not None:
        inner += [f"--metrics-port={port and port + 1}", f"--metrics-host={arguments.metrics_host or arguments.host}"]
    quiet = ["--quiet"] if arguments.quiet else []
    token = os.environ.get(TOKEN_VARIABLE, "")
    return {
        "signal": Launch([*inner, *quiet], {TOKEN_VARIABLE: token}),
        "recognizer": Launch([*public, *quiet], {TOKEN_VARIABLE: token, SIGNAL_TOKEN_VARIABLE: token}),
    }


def run(arguments: argparse.Namespace) -> int:
    with as_usage_error():
        servers = LocalServers(
            model=arguments.model, rules=[arguments.rules] if arguments.rules else [], **_launches(arguments)
        )
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    print(f"{LISTENING_PREFIX}{servers.address}", flush=True)
    try:
        while not stopping.wait(_POLL_SECONDS):
            servers.revive()
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a second Ctrl-C does not wait
        servers.stop(grace_seconds=arguments.grace_seconds + _EXTRA_GRACE_SECONDS)
    return 0
