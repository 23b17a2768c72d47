"""Starts the rule server, which is the public recogniser."""

import argparse
import os
from pathlib import Path

from rule_server.service import RecognizerService
from sonayomi_wire.connecting import RECOGNIZER_PORT, SIGNAL_PORT, connect, is_serving
from sonayomi_wire.serving import bind, run_server, serve, server_arguments
from sonayomi_wire.v1 import recognizer_pb2, recognizer_pb2_grpc


def _start(arguments: argparse.Namespace) -> None:
    with connect(arguments.signal_server) as channel:
        service = RecognizerService(channel, arguments.rules)
        server = bind(arguments.host, arguments.port)
        recognizer_pb2_grpc.add_RecognizerServicer_to_server(service, server)
        serve(server, recognizer_pb2.DESCRIPTOR.services_by_name["Recognizer"].full_name, lambda: is_serving(channel))


def main() -> None:
    parser = server_arguments("Sonayomi's rule server: the public recogniser.", default_port=RECOGNIZER_PORT)
    parser.add_argument(
        "--signal-server",
        metavar="HOST:PORT",
        default=os.environ.get("SONAYOMI_SIGNAL_SERVER", f"127.0.0.1:{SIGNAL_PORT}"),
    )
    parser.add_argument(
        "--rules", type=Path, action="append", default=[], metavar="DIR", help="add or override rules and tables"
    )
    run_server(_start, parser)


if __name__ == "__main__":
    main()
