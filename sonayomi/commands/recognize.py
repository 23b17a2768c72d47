"""Find the phonemes in recordings."""

import argparse
import sys
from pathlib import Path

from sonayomi.batch import map_in_order
from sonayomi.commands.common import UsageError, add_client_options, open_client, report
from sonayomi.files import Recording, find_recordings, write_atomically
from sonayomi.formats import FORMATS
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="an audio file, or a folder of them")
    parser.add_argument("--format", choices=FORMATS, default="text")
    parser.add_argument("--output-dir", type=Path, metavar="DIR", help="write one file for each recording here")
    parser.add_argument("--explain", action="store_true", help="give the rules and measurements behind each phoneme")
    add_client_options(parser)


def run(arguments: argparse.Namespace) -> int:
    output_format = FORMATS[arguments.format]
    if arguments.explain and not output_format.holds_explanations:
        raise UsageError(f"the {arguments.format} format has no room for --explain; use text or json")
    recordings, problems = find_recordings(arguments.paths)
    for problem in problems:
        report(problem)
    if not recordings:
        return 1
    inputs = {recording.path.resolve() for recording in recordings}
    failures = len(problems)

    with open_client(arguments) as client:

        def render(recording: Recording) -> str:
            reading = client.recognize(
                recording.path,
                language=arguments.language,
                integration=arguments.integration,
                explain=arguments.explain,
            )
            return output_format.render(reading, str(recording.path))

        progress = "recognising" if arguments.output_dir else None
        for recording, text in map_in_order(render, recordings, progress=progress):
            try:
                if isinstance(text, SonayomiError):
                    raise text
                if arguments.output_dir:
                    target = arguments.output_dir / f"{recording.name}{output_format.extension}"
                    if target.resolve() in inputs:
                        raise InputError(f"{target}: is one of the inputs, and was not replaced")
                    write_atomically(target, text)
                elif len(recordings) > 1 and not output_format.names_its_audio:
                    sys.stdout.write(f"# {recording.path}\n{text}\n")
                else:
                    sys.stdout.write(text)
            except UnavailableError:
                raise
            except SonayomiError as error:
                report(error)
                failures += 1
    return 1 if failures else 0
