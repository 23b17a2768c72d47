"""The servers' options. Each can also be an environment variable: `--max-requests` is SONAYOMI_MAX_REQUESTS."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path

PREFIX = "SONAYOMI_"
# Never options, because anyone on the machine can read a command line.
TOKEN_VARIABLE = "SONAYOMI_TOKEN"
SIGNAL_TOKEN_VARIABLE = "SONAYOMI_SIGNAL_TOKEN"
ENCODER_VARIABLE = "SONAYOMI_ENCODER_DIR"  # where the large model's encoder lies, if it is not to be downloaded
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def positive(text: str) -> float:
    if not 0 < (number := float(text)) < math.inf:
        raise ValueError(text)
    return number


def count(text: str) -> int:
    return int(positive(str(int(text))))


def add_setting(
    parser: argparse.ArgumentParser, flag: str, kind: Callable[[str], object], default: object, metavar: str, help: str
) -> None:
    given = os.environ.get(PREFIX + flag.lstrip("-").upper().replace("-", "_"))
    help += "" if default is None else f" (default: {default})"
    parser.add_argument(flag, type=kind, default=given or default, metavar=metavar, help=help)


def add_server_settings(parser: argparse.ArgumentParser, *, port: int, max_requests: int) -> None:
    add_setting(parser, "--host", str, "127.0.0.1", "ADDRESS", "where to listen")
    add_setting(parser, "--port", int, port, "N", "0 picks a free one")
    add_setting(parser, "--tls-cert", Path, None, "FILE", "serve over TLS with this certificate chain")
    add_setting(parser, "--tls-key", Path, None, "FILE", "the certificate's private key")
    add_setting(parser, "--metrics-port", int, None, "N", "serve Prometheus metrics here")
    add_setting(parser, "--metrics-host", str, None, "ADDRESS", "where, if not at --host")
    add_setting(parser, "--max-requests", count, max_requests, "N", "at work or waiting; more are refused")
    add_setting(parser, "--idle-seconds", positive, 300, "S", "cancel a call whose client neither sends nor reads")
    add_setting(parser, "--grace-seconds", positive, 300, "S", "how long requests in hand may go on after SIGTERM")
