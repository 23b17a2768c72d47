"""Run both servers until interrupted."""

import argparse
import signal
import threading

from sonayomi.commands.common import add_server_contents, as_usage_error, rule_folders
from sonayomi.local_servers import LocalServers
from sonayomi_wire.connecting import RECOGNIZER_PORT
from sonayomi_wire.serving import LISTENING_PREFIX

_GRACE_SECONDS = 12.0
_POLL_SECONDS = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=RECOGNIZER_PORT, help="0 picks a free one (default: %(default)s)")
    add_server_contents(parser)


def run(arguments: argparse.Namespace) -> int:
    with as_usage_error():
        servers = LocalServers(
            model=arguments.model, rules=rule_folders(arguments), host=arguments.host, port=arguments.port
        )
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    print(f"{LISTENING_PREFIX}{servers.address}", flush=True)
    try:
        while not stopping.wait(_POLL_SECONDS):
            servers.check()
    finally:
        servers.stop(grace_seconds=_GRACE_SECONDS)
    return 0
