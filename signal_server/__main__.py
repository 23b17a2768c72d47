"""Starts the signal server."""

import argparse
import os
from pathlib import Path

from sonayomi_wire.connecting import SIGNAL_PORT
from sonayomi_wire.serving import bind, run_server, serve, server_arguments
from sonayomi_wire.v1 import signal_pb2, signal_pb2_grpc


def _start(arguments: argparse.Namespace) -> None:
    server = bind(arguments.host, arguments.port)
    # Requests run side by side, so threads inside each would only fight over the cores.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Imported once the address is out, so that the rule server can start while torch loads.
    from signal_server.model import SHIPPED_MODELS, load_model
    from signal_server.service import SignalService

    folders = arguments.model or sorted(path.parent for path in SHIPPED_MODELS.glob("*/model.json"))
    models = {model.language: model for model in map(load_model, folders)}
    signal_pb2_grpc.add_SignalServiceServicer_to_server(SignalService(models), server)
    serve(server, signal_pb2.DESCRIPTOR.services_by_name["SignalService"].full_name)


def main() -> None:
    parser = server_arguments("Sonayomi's signal server: measurements and networks.", default_port=SIGNAL_PORT)
    parser.add_argument(
        "--model", type=Path, action="append", metavar="DIR", help="serve this model folder, not the shipped ones"
    )
    run_server(_start, parser)


if __name__ == "__main__":
    main()
