"""Starts the signal server."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

from signal_server.features.heap import keep_freed_memory
from sonayomi_wire.connecting import SIGNAL_PORT
from sonayomi_wire.limits import Limits, add_limit_settings
from sonayomi_wire.serving import Listener, run_server
from sonayomi_wire.settings import add_server_settings
from sonayomi_wire.speech_models import add_speech_models_setting
from sonayomi_wire.v1 import signal_pb2, signal_pb2_grpc

# A client looks a name up again only when a connection ends. Calls in progress are not cut.
_FINDING_NEW_REPLICAS = [("grpc.max_connection_age_ms", 60_000)]


def _start_numba() -> None:
    """With its first loop, numba would import scipy just to see if it has BLAS. Only formants need it, and later."""
    sys.modules["scipy"] = None  # type: ignore[assignment]
    try:
        import_module("signal_server.features.filterbank")
    finally:
        del sys.modules["scipy"]


def _start(arguments: argparse.Namespace) -> None:
    if arguments.compile_only:
        import_module("signal_server.service")  # which imports every loop
        import_module("signal_server.features.compiled").compile_all()
        return
    listener = Listener(arguments, _FINDING_NEW_REPLICAS)
    keep_freed_memory()
    # Requests run side by side, so threads inside each would only fight over the cores.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Imported once the address is out, so that the rule server can start while torch loads.
    _start_numba()
    from signal_server.model_folders import ServedModels
    from signal_server.service import SignalService
    from signal_server.speech.whisper_models import SpeechModels

    models = ServedModels(arguments.model or ())
    speech_models = SpeechModels(arguments.speech_models, takes_folders=arguments.speech_folders)
    service = SignalService(models, Limits(arguments.max_audio_bytes, arguments.max_audio_seconds), speech_models)
    signal_pb2_grpc.add_SignalServiceServicer_to_server(service, listener.server)
    listener.serve(signal_pb2.DESCRIPTOR.services_by_name["SignalService"].full_name)


def main() -> None:
    parser = argparse.ArgumentParser(description="Sonayomi's signal server: measurements and networks.")
    add_server_settings(parser, port=SIGNAL_PORT, max_requests=256)
    add_limit_settings(parser)
    parser.add_argument(
        "--model", type=Path, action="append", metavar="DIR", help="serve this model folder, not the shipped ones"
    )
    add_speech_models_setting(parser)
    parser.add_argument(
        "--speech-folders", action="store_true", help="let callers name any folder as a speech model; for private use"
    )
    parser.add_argument("--compile-only", action="store_true", help="compile the inner loops, keep them, and exit")
    run_server("signal", _start, parser)


if __name__ == "__main__":
    main()
