"""Reads a recording of a review again, with the options of the run that listed it."""

import argparse
from dataclasses import asdict, dataclass, replace

from signal_server.for_viewing import Floats
from sonayomi.client import Client
from sonayomi.commands.option_flags import flag_values
from sonayomi.commands.transcript_flags import aligner_of
from sonayomi.corpus.jobs import Job, Reader
from sonayomi.corpus.readers import Recognizer
from sonayomi.corpus.recordings import Recording
from sonayomi.corrections import Corrections
from sonayomi.options import RecognizeOptions
from sonayomi.results import Progress, Reading
from sonayomi.viewer.review.places import Listing
from sonayomi.viewer.review.realigning import RATE_HZ
from sonayomi_wire.errors import InputError


@dataclass(frozen=True)
class StoredRuns:
    arguments: argparse.Namespace
    client: Client

    def explain(self, listing: Listing, on_progress: Progress | None) -> Reading:
        folder = self.arguments.path
        run = listing.run
        audio = folder / listing.audio
        flags = self._flags(listing, explain=True)
        reader: Reader
        if run.command == "recognize":
            reader = Recognizer(RecognizeOptions(**flag_values(flags, RecognizeOptions)))
        else:
            reader = aligner_of(flags, {audio: folder / run.transcript} if run.transcript else {})
        return reader(self.client, Job(Recording.alone(audio), on_progress=on_progress))

    def align(self, listing: Listing, samples: Floats, text: str, corrections: Corrections) -> Reading:
        """The samples are one channel's already."""
        run = listing.run
        if run.command != "align" or run.phonemic or run.phonemes is not None:
            raise InputError("it was not aligned from words, so only its phonemes can be corrected")
        options = replace(aligner_of(self._flags(listing, explain=False)).options, channel=None)
        return self.client.align(samples, text, corrections=corrections, options=options, sample_rate_hz=RATE_HZ)

    def _flags(self, listing: Listing, *, explain: bool) -> argparse.Namespace:
        """A stored run has its flags' names, and paths that start from the folder."""
        run = listing.run
        files = {name: self.arguments.path / path for name in ("dictionary", "letters") if (path := getattr(run, name))}
        return argparse.Namespace(**vars(self.arguments) | asdict(run) | files, explain=explain)
