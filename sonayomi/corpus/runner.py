"""Runs a command over recordings, on this machine or on Ray. One recording's failure does not stop the others."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self, TypeAlias

from sonayomi.annotations.formats import doubt_text
from sonayomi.client import Client
from sonayomi.corpus.jobs import AnyClient, Job, Outcome, Reader, Report
from sonayomi.corpus.locks import running_in
from sonayomi.corpus.ordered import LANES, map_in_order
from sonayomi.corpus.profiles import Profiles, SpeakerProfile
from sonayomi.corpus.progress import ProgressBar
from sonayomi.corpus.recordings import Recording, find_recordings
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.speaker_pool import SpeakerPool
from sonayomi.corpus.speakers import Cast, report_channels
from sonayomi.results import Reading
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

OpenClient: TypeAlias = Callable[[int], AbstractContextManager[AnyClient]]  # for this many recordings

_UNKNOWN_SPEAKER = SpeakerProfile()


class Done(NamedTuple):
    """What is remembered of a result that was written. They sort least certain first."""

    certainty: float
    doubts: int
    path: Path


class _Session(NamedTuple):
    """A reader with an open client, and how many recordings to give it at once."""

    read: Callable[[Recording, Profiles], Reading]
    lanes: int


class CorpusRunner:
    """A command finds recordings, takes those that are pending, and runs a reader and a writer over them.

    The client is opened only if there is work. Every speaker's profile starts as `profile`.
    """

    def __init__(self, open_client: OpenClient, *, report: Report, profile: SpeakerProfile = _UNKNOWN_SPEAKER) -> None:
        self._open_client = open_client
        self._report = report
        self._profile = profile
        self.done: list[Done] = []
        self.on_guesses: Callable[[Sequence[tuple[str, str]]], None] = lambda _: None  # before their result is written
        self.kept = 0
        self.failed = 0

    @classmethod
    def using(cls, client: AnyClient, *, report: Report) -> Self:
        """With a client that is open, and stays so."""
        return cls(lambda _: nullcontext(client), report=report)

    @property
    def exit_status(self) -> int:
        return 1 if self.failed else 0

    def fail(self, problem: str | SonayomiError) -> None:
        self._report(str(problem))
        self.failed += 1

    def find(self, paths: Sequence[Path]) -> list[Recording]:
        recordings, problems = find_recordings(paths)
        for problem in problems:
            self.fail(problem)
        return recordings

    @contextmanager
    def holding(self, folder: Path, recordings: int) -> Iterator[None]:
        """Keep other runs out of the output folder. Decide what is pending only inside this."""
        with ExitStack() as stack:
            if not folder.exists():  # there is work then, and a client that cannot open must leave no folder behind
                client = stack.enter_context(self._open_client(recordings))
                stack.callback(setattr, self, "_open_client", self._open_client)
                self._open_client = lambda _: nullcontext(client)
            stack.enter_context(running_in(folder, self._report))
            yield

    def pending(
        self, recordings: Sequence[Recording], files: ResultFiles, is_due: Callable[[Recording], bool] = lambda _: False
    ) -> list[Recording]:
        """Those whose results are missing or are to be made again, and may be written."""
        pending = []
        for recording in recordings:
            target = files.target(recording)
            if target and files.outputs.is_input(target):
                self.fail(f"{target}: is an input, and is never replaced; use another --output-dir")
                continue
            try:
                if target and files.outputs.keeps(target) and not is_due(recording):
                    self.kept += 1
                else:
                    pending.append(recording)
            except InputError as error:
                self.fail(error)
        if self.kept:
            self._report(f"kept {self.kept} existing result{'s' * (self.kept > 1)}; --overwrite replaces them")
        return pending

    def read_each(
        self, recordings: Sequence[Recording], reader: Reader, take: Callable[[Recording, Outcome], None]
    ) -> None:
        """Give `take` each reading or error, in order. Only the loss of the server is raised."""
        if not recordings:
            return
        with self._session(recordings, reader) as session:

            def read(recording: Recording) -> Reading:
                return session.read(recording, {"": self._profile})

            for recording, outcome in map_in_order(read, recordings, lanes=session.lanes):
                if isinstance(outcome, UnavailableError):
                    raise outcome
                take(recording, outcome)

    def run(self, recordings: Sequence[Recording], reader: Reader, write: Callable[[Recording, Reading], None]) -> None:
        """Write each recording's result as soon as its turn comes."""

        def take(recording: Recording, outcome: Outcome) -> None:
            self._settle(recording, outcome, partial(write, recording))

        self.read_each(recordings, reader, take)

    def run_by_speaker(
        self, casts: Sequence[Cast], reader: Reader, write: Callable[[Cast, Reading], None], *, writes_leftovers: bool
    ) -> None:
        """As `run`, with one profile over all of a speaker's recordings, so a result waits for the last of them.

        With `writes_leftovers`, a run that is stopped still writes the results that were waiting.
        """
        if not casts:
            return
        recordings = [cast.recording for cast in casts]
        with closing(SpeakerPool(casts, self._profile)) as pool, self._session(recordings, reader) as session:
            try:
                for cast, outcome in pool.outcomes(session.read, lanes=session.lanes):
                    self._settle(cast.recording, outcome, partial(write, cast))
            except (KeyboardInterrupt, UnavailableError):
                if writes_leftovers:
                    for cast, outcome in pool.leftovers():
                        self._settle(cast.recording, outcome, partial(write, cast))
                raise

    @contextmanager
    def _session(self, recordings: Sequence[Recording], reader: Reader) -> Iterator[_Session]:
        with self._open_client(len(recordings)) as client, closing(ProgressBar(len(recordings))) as bar:
            trackers = {recording: bar.tracker() for recording in recordings}  # one that is read twice counts once

            def read(recording: Recording, profiles: Profiles) -> Reading:
                advance = trackers[recording]
                try:
                    return reader(client, Job(recording, profiles, advance))
                finally:
                    advance(1.0)

            yield _Session(read, LANES if isinstance(client, Client) else client.lanes)

    def _settle(self, recording: Recording, outcome: Outcome, write: Callable[[Reading], None]) -> None:
        if isinstance(outcome, SonayomiError):
            self.fail(outcome)
            return
        try:
            self.on_guesses(outcome.guesses)
            write(outcome)
        except InputError as error:
            self.fail(error)
            return
        self.done.append(Done(outcome.certainty, len(outcome.doubts), recording.path))
        for doubt in outcome.doubts:
            self._report(f"{recording.path}: {doubt_text(doubt)}")
        if self._profile.channel is None:
            report_channels(recording.path, outcome, self._report)
