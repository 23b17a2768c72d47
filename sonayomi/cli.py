"""The command line. Exit status: 0 all done, 1 some input failed, 2 wrong usage."""

import argparse
import errno
import glob
import io
import os
import sys
from importlib.metadata import version
from pathlib import Path

from sonayomi.commands import (
    align,
    discover,
    evaluate,
    features,
    measure,
    praat_plugin,
    recognize,
    serve,
    train,
    transcribe,
    view,
)
from sonayomi.commands.common import UsageError, report
from sonayomi_wire.errors import SonayomiError

_INTERRUPTED = 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sonayomi", description="Time-aligned phonemes, and the reasons for them.")
    parser.add_argument("--version", action="version", version=version("sonayomi"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    on_recordings = (recognize, align, transcribe, measure, view, evaluate)
    for command in (*on_recordings, train, discover, features, serve, praat_plugin):
        name = command.__name__.rpartition(".")[2].replace("_", "-")
        subparser = commands.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def expand_wildcards(paths: list[Path]) -> list[Path]:
    """Expand * and ?, which Windows's shells leave to the program. A pattern that matches nothing is kept."""
    expanded = []
    for path in paths:
        pattern = str(path).replace("[", "[[]")  # brackets are ordinary in a name there
        matches = [] if path.exists() else sorted(glob.glob(pattern))  # noqa: PTH207 (the pattern may be absolute)
        expanded += [Path(match) for match in matches] or [path]
    return expanded


def _is_broken_pipe(error: OSError) -> bool:
    is_as_windows_says_it = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_as_windows_says_it


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Kana must survive any locale, and what is printed has the same bytes as a file of results.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    arguments = _parser().parse_args()
    if sys.platform == "win32" and "paths" in arguments:
        arguments.paths = expand_wildcards(arguments.paths)
    try:
        status = arguments.run(arguments)
        sys.stdout.flush()
    except SonayomiError as error:
        report(error)
        status = 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt:
        status = _INTERRUPTED
    except OSError as error:
        if not _is_broken_pipe(error):
            raise
        # The reader, such as `head`, has all it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    sys.exit(status)
