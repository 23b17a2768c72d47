"""Starts the rule server, which is the public recogniser."""

import argparse
import os
import sys
from pathlib import Path

from rule_server.reasoning.typos import typo_warnings
from rule_server.service import RecognizerService
from sonayomi_wire.connecting import RECOGNIZER_PORT, SIGNAL_PORT, bearer, connect, is_serving
from sonayomi_wire.limits import MOST_REQUESTS
from sonayomi_wire.serving import Listener, run_server
from sonayomi_wire.settings import SIGNAL_TOKEN_VARIABLE, add_server_settings, add_setting, positive
from sonayomi_wire.v1 import recognizer_pb2, recognizer_pb2_grpc


def _start(arguments: argparse.Namespace) -> None:
    metadata = bearer(os.environ.get(SIGNAL_TOKEN_VARIABLE))
    with connect(
        arguments.signal_server, tls_ca=arguments.signal_tls_ca, patience_seconds=arguments.signal_patience_seconds
    ) as channel:
        service = RecognizerService(channel, metadata, arguments.rules)
        for warning in typo_warnings(service.knowledge_bases):
            print(f"warning: {warning}", file=sys.stderr, flush=True)
        listener = Listener(arguments)
        recognizer_pb2_grpc.add_RecognizerServicer_to_server(service, listener.server)
        name = recognizer_pb2.DESCRIPTOR.services_by_name["Recognizer"].full_name
        listener.serve(name, lambda: is_serving(channel, metadata=metadata))


def main() -> None:
    parser = argparse.ArgumentParser(description="Sonayomi's rule server: the public recogniser.")
    add_server_settings(parser, port=RECOGNIZER_PORT, max_requests=MOST_REQUESTS)
    add_setting(parser, "--signal-server", str, f"127.0.0.1:{SIGNAL_PORT}", "HOST:PORT", "or several, with commas")
    add_setting(parser, "--signal-tls-ca", Path, None, "FILE", "reach it over TLS, and trust this certificate")
    add_setting(parser, "--signal-patience-seconds", positive, 4, "S", "it counts as gone after so long a silence")
    parser.add_argument(
        "--rules", type=Path, action="append", default=[], metavar="DIR", help="add or override rules and tables"
    )
    run_server("rule", _start, parser)


if __name__ == "__main__":
    main()
