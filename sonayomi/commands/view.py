"""See a recording's spectrogram, its phonemes, and the evidence for every boundary."""

import argparse
import base64
import io
import signal
import threading
import webbrowser
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rule_server.for_clients import language_tables
from sonayomi.annotations.writing import write_atomically
from sonayomi.client import Client
from sonayomi.commands.common import (
    UsageError,
    add_client_flags,
    as_usage_error,
    language_of,
    open_client,
    report,
    rule_folders,
)
from sonayomi.commands.option_flags import add_option_flags
from sonayomi.commands.request_options import options_of
from sonayomi.corpus.recordings import Recording, find_recordings
from sonayomi.options import MeasureOptions
from sonayomi.results import Progress, Reading
from sonayomi.transcript import Transcript
from sonayomi.transport.uploads import Source
from sonayomi.viewer.review.list_file import LIST_NAME
from sonayomi_wire.errors import InputError

if TYPE_CHECKING:
    from sonayomi.viewer.serving import LocalServer

_FIGURES = (".png", ".svg", ".pdf")
_SETTLED_BY_THE_RUN = ("text", "tier", "dictionary", "letters", "channel", "language", "integration", "acoustic_model")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", nargs="?", type=Path, metavar="PATH", help="an audio file, or a folder of them")
    parser.add_argument(
        "--review", action="store_true", help="step through the least certain places of an --output-dir of TextGrids"
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="write a page (.html) or a figure (.png, .svg, .pdf)"
    )
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--text", help='the transcript, instead of the one beside the audio; "" recognises')
    given.add_argument(
        "--tier",
        action="append",
        default=[],
        metavar="NAME",
        help="align this tier or speaker; repeat it (default: all speech)",
    )
    add_option_flags(parser, MeasureOptions, without=("explain", "symbols", "phonemic", "stress"))
    parser.add_argument("--start", type=float, metavar="S", help="where a figure starts")
    parser.add_argument("--end", type=float, metavar="S", help="where a figure ends")
    parser.add_argument("--at", type=float, metavar="S", help="a figure shows all the evidence for the phoneme here")
    parser.add_argument("--port", type=int, default=0, help="of the local page (default: a free one)")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")
    add_client_flags(parser)


class _Reader:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._options = replace(options_of(arguments, MeasureOptions), explain=True)
        self.client: Client = open_client(arguments)

    def __call__(self, path: Path, language: str, text: str | Transcript, on_progress: Progress | None) -> Reading:
        has_text = isinstance(text, Transcript) or text.strip()
        options = replace(self._options, language=language)
        return self.client.measure(path, text if has_text else None, options=options, on_progress=on_progress)


def run(arguments: argparse.Namespace) -> int:
    suffix = arguments.output.suffix.lower() if arguments.output else None
    if suffix not in (None, ".html", ".htm", *_FIGURES):
        raise UsageError(f"{arguments.output}: --output ends in .html, {', '.join(_FIGURES)}")
    if suffix not in _FIGURES and (arguments.start, arguments.end, arguments.at) != (None, None, None):
        raise UsageError("--start, --end and --at are for a figure: give --output with .png, .svg or .pdf")
    if arguments.review:
        return _review(arguments)
    if (suffix or arguments.text is not None) and (arguments.path is None or arguments.path.is_dir()):
        raise UsageError("--output and --text need one audio file")
    recordings, problems = find_recordings([arguments.path] if arguments.path else [])
    if problems and (arguments.path / LIST_NAME).is_file():  # with recordings in it, a folder is shown as those
        return _review(arguments)
    if problems:
        raise InputError(problems[0])
    if suffix and arguments.output.resolve() == arguments.path.resolve():
        raise UsageError(f"{arguments.output}: is the input, and is never replaced")
    read = _Reader(arguments)
    language = language_of(arguments.language, arguments.model)
    with read.client:
        if suffix:
            render = _figure if suffix in _FIGURES else _page
            write_atomically(arguments.output, render(arguments, language, read))
        else:
            _serve(arguments, recordings, language, read)
    return 0


# The viewer's modules are imported where they are used, so that other commands start without numpy and matplotlib.


def _transcript(arguments: argparse.Namespace, language: str) -> str | Transcript:
    from sonayomi.viewer.companions import transcript_beside

    if arguments.text is not None:
        return str(arguments.text)
    return transcript_beside(arguments.path, tiers=arguments.tier, language=language)


def _page(arguments: argparse.Namespace, language: str, read: _Reader) -> bytes:
    from sonayomi.drawing.sound import load_wav
    from sonayomi.viewer.assembly import page_html
    from sonayomi.viewer.companions import companions, with_own_tiers
    from sonayomi.viewer.documents import reading_document

    text = _transcript(arguments, language)
    beside = companions(arguments.path, tiers=arguments.tier, language=language)
    if isinstance(text, str):
        beside |= {"transcript": text, "timed": None}
    reading = read(arguments.path, language, text, None)
    channels = {speaker.channel for speaker in reading.speakers if speaker.channel}

    def sound(channel: int | None) -> str:
        return base64.b64encode(load_wav(Source(arguments.path, channel=channel))).decode()

    fixed = {
        "name": arguments.path.name,
        "reading": reading_document(with_own_tiers(reading, arguments.path)),
        "companions": beside,
        "wav": sound(arguments.channel),
        "channels": {channel: sound(channel) for channel in sorted(channels - {arguments.channel})},
    }
    return page_html({"fixed": fixed}).encode()


def _figure(arguments: argparse.Namespace, language: str, read: _Reader) -> bytes:
    from sonayomi.drawing.figure import draw_figure
    from sonayomi.viewer.companions import reference_beside

    text = _transcript(arguments, language)
    reading = read(arguments.path, language, text, None)
    file = io.BytesIO()
    try:
        reference = reference_beside(arguments.path, text)
    except InputError as error:
        report(f"{error}; it is left out")
        reference = []
    source = Source(arguments.path, channel=arguments.channel)
    with as_usage_error():
        figure = draw_figure(
            reading, source, start=arguments.start or 0.0, end=arguments.end, at=arguments.at, reference=reference
        )
    figure.savefig(file, format=arguments.output.suffix[1:].lower())
    return file.getvalue()


def _serve(arguments: argparse.Namespace, recordings: list[Recording], language: str, read: _Reader) -> None:
    from sonayomi.viewer.server import ViewerServer

    languages = [language]
    if not arguments.model and not arguments.letters:
        languages += [code for code in language_tables(rule_folders(arguments)) if code != language]
    setup = {"languages": languages, "transcript": arguments.text}
    with ViewerServer(
        arguments.port,
        recordings,
        read,
        channel=arguments.channel,
        tiers=arguments.tier,
        language=language,
        setup=setup,
    ) as server:
        _run_until_stopped(server, arguments)


def _review(arguments: argparse.Namespace) -> int:
    from sonayomi.commands.stored_runs import StoredRuns
    from sonayomi.viewer.review.corpus import Corpus
    from sonayomi.viewer.review.server import ReviewServer

    if arguments.path is None or arguments.path.is_file():
        raise UsageError("--review needs the folder that a run had as its --output-dir")
    for name in ("output", *_SETTLED_BY_THE_RUN):
        if getattr(arguments, name) not in (None, []):
            flag = name.replace("_", "-")
            raise UsageError(f"--{flag} cannot go with a review, which reads each recording as its run did")
    corpus = Corpus(arguments.path)
    with (
        open_client(arguments) as client,
        ReviewServer(arguments.port, corpus, StoredRuns(arguments, client)) as server,
    ):
        _run_until_stopped(server, arguments)
    return 0


def _run_until_stopped(server: "LocalServer", arguments: argparse.Namespace) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: threading.Thread(target=server.shutdown).start())
    print(f"viewing at {server.url} until Ctrl-C", flush=True)
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
    server.serve_forever(0.1)
