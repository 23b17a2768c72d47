"""`recognize -`: audio from a pipe, and results as they are settled."""

import argparse
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from sonayomi.annotations.formats import Format, doubt_text
from sonayomi.annotations.writing import write_atomically
from sonayomi.commands.common import UsageError, open_client, report
from sonayomi.commands.search_options import compile_ahead
from sonayomi.options import RecognizeOptions
from sonayomi.results import Reading
from sonayomi_wire.connecting import PIECE_BYTES
from sonayomi_wire.pipes import read_what_has_come

STDIN = Path("-")
_POLL_SECONDS = 0.1


def _pieces(interrupted: threading.Event) -> Iterator[bytes]:
    """Each is what has come so far. A buffered read would wait for more."""
    while not interrupted.is_set():
        piece = read_what_has_come(sys.stdin.fileno(), PIECE_BYTES, wait_seconds=_POLL_SECONDS)
        if piece == b"":
            return
        if piece is not None:
            yield piece


def recognize_pipe(arguments: argparse.Namespace, form: Format, options: RecognizeOptions) -> int:
    """The first Ctrl-C ends the audio, so that what was said is still written."""
    if len(arguments.paths) > 1 or arguments.ray_address:
        raise UsageError("- stands for standard input, and cannot go with other paths or with --ray-address")
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("- reads audio from a pipe, and standard input is not one")
    target = arguments.output_dir and Path(arguments.output_dir, f"stdin{form.extension}")
    if target and target.exists() and not arguments.overwrite:
        raise UsageError(f"{target} exists; --overwrite replaces it")
    interrupted = threading.Event()
    parts = list[Reading]()

    def on_interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with open_client(arguments) as client:
        compile_ahead(client, arguments, options.search, options.language)
        signal.signal(signal.SIGINT, on_interrupt)
        settled = client.stream(_pieces(interrupted), sample_rate_hz=arguments.sample_rate, options=options)
        for number, part in enumerate(settled):
            if target or not form.render_later_part:
                parts.append(part)
            elif part.phonemes:
                text = form.render_later_part(part) if number else form.render(part, "-")
                print(text, end="", flush=True)
            for doubt in part.doubts:
                report(doubt_text(doubt))
    if target:
        write_atomically(target, form.render(Reading.joined(parts), "-"))
    elif parts:
        sys.stdout.write(form.render(Reading.joined(parts), "-"))
    if interrupted.is_set():
        raise KeyboardInterrupt
    return 0
