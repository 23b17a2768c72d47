"""What a run into TextGrids leaves for review, since a TextGrid holds no certainties."""

import argparse
import shlex
import subprocess
import sys
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from sonayomi.commands.common import language_of, report
from sonayomi.corpus.edits import Approval
from sonayomi.corpus.locks import editing
from sonayomi.results import Reading
from sonayomi.viewer.review.list_file import ReviewList, path_from
from sonayomi.viewer.review.places import (
    Listing,
    Place,
    Run,
    approvals_among,
    channels_by_tier,
    not_among,
    open_places,
    uncertain_places,
)


class ReviewNotes:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._folder = arguments.output_dir
        self._list = ReviewList(self._folder)
        self._list.read()  # a file that cannot be added to stops the run before its work
        self._run = Run(
            command="recognize",
            language=language_of(arguments.language, arguments.model),
            integration=arguments.integration,
            acoustic_model=arguments.acoustic_model,
            channel=arguments.channel,
            symbols=arguments.symbols,
        )
        if "phonemic" in arguments:
            self._run = replace(
                self._run,
                command="align",
                dictionary=self._relative(arguments.dictionary),
                dictionary_forms=arguments.dictionary_forms,
                letters=self._relative(arguments.letters),
                **{name: getattr(arguments, name) for name in ("text", "phonemes", "tier", "phonemic", "stress")},
            )
        self._open_count = 0

    @cached_property
    def _reviewed(self) -> dict[str, list[Place]]:
        """By TextGrid, as they were when the first was updated."""
        return {each.textgrid: [place for place in each.places if place.reviewed] for each in self._list.read()}

    def _reviewed_in(self, textgrid: Path) -> list[Place]:
        return self._reviewed.get(textgrid.relative_to(self._folder).as_posix(), [])

    def approvals(self, textgrid: Path) -> list[Approval]:
        return approvals_among(self._reviewed_in(textgrid))

    def add(self, audio: Path, textgrid: Path, reading: Reading) -> None:
        # An update keeps what was reviewed, and does not ask about it again.
        reviewed = self._reviewed_in(textgrid) if self._arguments.update and textgrid.exists() else []
        unseen = not_among(uncertain_places(reading), reviewed)
        transcript = self._relative(reading.given.path if reading.given else None)
        language = (reading.given and reading.given.language and reading.language) or self._run.language
        listing = Listing(
            textgrid=textgrid.relative_to(self._folder).as_posix(),
            audio=path_from(self._folder, audio),
            run=replace(self._run, transcript=transcript, language=language),
            places=(*reviewed, *unseen),
            channels=channels_by_tier(reading),
        )
        with editing(self._list.path):
            self._list.append(listing)

    def close(self) -> None:
        if self._list.path.exists():
            with editing(self._list.path):
                self._open_count = len(open_places(self._list.tidy()))

    def invite(self) -> None:
        """The list names no model, rules or server, since opening someone's folder must not run what they chose."""
        if not self._open_count:
            return
        folder = f"./{self._folder}" if str(self._folder).startswith("-") else str(self._folder)
        words = ["sonayomi", "view", "--review", folder]
        for name in ("model", "rules", "server", "tls_ca"):
            if value := getattr(self._arguments, name):
                words += [f"--{name.replace('_', '-')}", str(value)]
        command = subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
        report(f"{self._open_count} uncertain place{'s' * (self._open_count > 1)} to check: {command}")

    def _relative(self, path: Path | None) -> str | None:
        return path_from(self._folder, path) if path else None
