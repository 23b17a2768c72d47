"""The command line. Exit status: 0 all done, 1 some input failed, 2 wrong usage."""

import argparse
import io
import os
import sys
from importlib.metadata import version

from sonayomi.commands import align, discover, evaluate, features, recognize, serve, train, view
from sonayomi.commands.common import UsageError, report
from sonayomi_wire.errors import SonayomiError

_INTERRUPTED = 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sonayomi", description="Time-aligned phonemes, and the reasons for them.")
    parser.add_argument("--version", action="version", version=version("sonayomi"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (recognize, align, view, evaluate, train, discover, features, serve):
        subparser = commands.add_parser(
            command.__name__.rpartition(".")[2], help=command.__doc__, description=command.__doc__
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # kana must survive any locale
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    arguments = _parser().parse_args()
    try:
        status = arguments.run(arguments)
        sys.stdout.flush()
    except SonayomiError as error:
        report(error)
        status = 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt:
        status = _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    sys.exit(status)
