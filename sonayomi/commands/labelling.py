"""What `recognize` and `align` share: from paths to written results."""

import argparse
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from sonayomi.annotations.formats import FORMATS, Format, doubt_text
from sonayomi.client import Client
from sonayomi.commands.common import UsageError, add_client_options, as_usage_error, check_names, open_client, report
from sonayomi.commands.reviewing import ReviewNotes
from sonayomi.corpus.ordered import LANES, map_in_order
from sonayomi.corpus.progress import ProgressBar
from sonayomi.corpus.recordings import Recording, find_recordings
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.results import Progress, Reading
from sonayomi_wire.errors import SonayomiError, UnavailableError

if TYPE_CHECKING:
    from sonayomi.corpus.ray_client import RayClient

AnyClient: TypeAlias = "Client | RayClient"


def add_labelling_arguments(parser: argparse.ArgumentParser, formats: Sequence[str] = tuple(FORMATS)) -> None:
    """The first format is the default."""
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="an audio file, or a folder of them")
    parser.add_argument("--format", choices=formats, default=formats[0])
    parser.add_argument("--output-dir", type=Path, metavar="DIR", help="write the results to files here")
    parser.add_argument("--overwrite", action="store_true", help="replace results that exist, instead of keeping them")
    parser.add_argument("--explain", action="store_true", help="give the rules and measurements behind each phoneme")
    parser.add_argument("--symbols", choices=["ipa"], help="write IPA instead of the language's own symbols")
    parser.add_argument("--channel", type=int, metavar="N", help="use only this channel, counted from 1")
    add_client_options(parser)
    parser.add_argument("--ray-address", metavar="ADDRESS", help="spread the recordings over this Ray cluster")


def checked_format(arguments: argparse.Namespace) -> Format:
    if arguments.explain and not FORMATS[arguments.format].holds_explanations:
        raise UsageError(f"the {arguments.format} format has no room for --explain; use text or json")
    check_channel(arguments)
    return FORMATS[arguments.format]


def check_channel(arguments: argparse.Namespace) -> None:
    if arguments.channel is not None and not 1 <= arguments.channel < 1 << 16:
        raise UsageError("--channel counts from 1")


def open_any_client(arguments: argparse.Namespace, recordings: int) -> AnyClient:
    return _open_ray(arguments, recordings) if arguments.ray_address else open_client(arguments)


def _open_ray(arguments: argparse.Namespace, recordings: int) -> "RayClient":
    if arguments.server:
        raise UsageError("--ray-address cannot go with --server: each worker starts its own servers")
    check_names(arguments)
    try:
        from sonayomi.corpus.ray_client import RayClient
    except ModuleNotFoundError as error:
        raise UsageError("--ray-address needs Ray: install Sonayomi with its `ray` extra") from error
    with as_usage_error():
        return RayClient(arguments.ray_address, model=arguments.model, rules=arguments.rules, recordings=recordings)


class Labelling:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        output_format = checked_format(arguments)
        self.recordings, problems = find_recordings(arguments.paths)
        self._files = ResultFiles(arguments, output_format, self.recordings)
        self.failed = 0
        for problem in problems:
            self._fail(problem)
        is_reviewable = arguments.output_dir and arguments.format == "textgrid"
        self._review = ReviewNotes(arguments) if is_reviewable else None

    @property
    def kept(self) -> int:
        return self._files.kept

    def run(
        self,
        read: Callable[[AnyClient, Path, Progress], Reading],
        *,
        other_inputs: Collection[Path] = (),
        prepare: Callable[[AnyClient], None] = lambda _: None,
    ) -> Iterator[tuple[Recording, Reading]]:
        """Write each recording's result, and yield those that succeeded."""
        try:
            if pending := self._files.pending(other_inputs, self._fail):
                yield from self._label(pending, read, prepare)
        finally:
            if self._review:
                self._review.close()

    def invite_review(self) -> None:
        if self._review:
            self._review.invite()

    def _label(
        self,
        pending: list[Recording],
        read: Callable[[AnyClient, Path, Progress], Reading],
        prepare: Callable[[AnyClient], None],
    ) -> Iterator[tuple[Recording, Reading]]:
        client = open_any_client(self._arguments, len(pending))
        with client, closing(ProgressBar(len(pending))) as bar:
            prepare(client)

            def work(recording: Recording) -> Reading:
                advance = bar.tracker()
                try:
                    return read(client, recording.path, advance)
                finally:
                    advance(1.0)

            for recording, reading in map_in_order(work, pending, lanes=getattr(client, "lanes", LANES)):
                try:
                    if isinstance(reading, SonayomiError):
                        raise reading
                    self._write(recording, reading)
                except UnavailableError:
                    raise
                except SonayomiError as error:
                    self._fail(error)
                else:
                    for doubt in reading.doubts:
                        report(f"{recording.path}: {doubt_text(doubt)}")
                    yield recording, reading

    def _write(self, recording: Recording, reading: Reading) -> None:
        if self._review:  # first, since a resumed run would not come back to a result that exists
            self._review.add(recording.path, self._files.target(recording), reading)
        self._files.write(recording, reading)

    def _fail(self, problem: object) -> None:
        report(problem)
        self.failed += 1
