"""Measures one recording: by its own boundaries, by its transcript, or by recognising it."""

import argparse
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sonayomi.annotations.boundaries import Boundaries, label_files, read_boundaries
from sonayomi.commands.align import Aligner
from sonayomi.commands.common import UsageError, local_language, report
from sonayomi.commands.labelling import AnyClient
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.speakers import FOLDER, Cast, speaker_from
from sonayomi.results import Progress, Reading


def _speaker_source(option: str | None) -> str | re.Pattern[str] | None:
    try:
        return option if option is None or option == FOLDER else re.compile(option)
    except re.error as error:
        raise UsageError(f"--speaker-from is `{FOLDER}` or a regular expression: {error}") from None


class Measurer:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._aligner = Aligner(arguments)
        self._language = local_language(arguments)
        self._speaker_source = _speaker_source(arguments.speaker_from)
        self._keeps_boundaries = arguments.keep_boundaries or arguments.labels_dir is not None
        if self._keeps_boundaries and (arguments.text, arguments.phonemes) != (None, None):
            raise UsageError("--text and --phonemes cannot go with --keep-boundaries, which aligns nothing")
        if arguments.labels_dir and not arguments.labels_dir.is_dir():
            raise UsageError(f"{arguments.labels_dir}: no such folder")

    def find_inputs(self, recordings: list[Recording]) -> list[Path]:
        """The transcripts, or the label files."""
        if self._keeps_boundaries:
            return [path for recording in recordings for path in label_files(self._label_stem(recording))]
        return self._aligner.find_transcripts([recording.path for recording in recordings])

    def is_recognised(self, recording: Recording) -> bool:
        return not self._keeps_boundaries and not self._aligner.has_transcript(recording.path)

    def cast(self, recording: Recording) -> Cast:
        """The transcript is read here and again for measuring, so that a corpus's are never all in memory."""
        names: list[str | None] = []
        if self._keeps_boundaries:
            names = [each.speaker for each in self._boundaries(recording).phonemes]
        elif not self.is_recognised(recording) and (transcript := self._aligner.transcript(recording.path)):
            names = [each.speaker for each in transcript.utterances]
        in_file = dict.fromkeys(name or "" for name in names or [None])
        return Cast(recording, {name: name or self._unnamed_speaker(recording) for name in in_file})

    def __call__(
        self, client: AnyClient, recording: Recording, ceilings_hz: Mapping[str, float], on_progress: Progress
    ) -> Reading:
        said: dict[str, Any] = {}
        given = None
        if self._keeps_boundaries:
            phonemes, words, given = self._boundaries(recording)
            said = {"boundaries": phonemes, "words": words}
        elif not self.is_recognised(recording):
            given = self._aligner.transcript(recording.path, on_note=lambda _: None)  # `cast` gave the notes
            said = self._aligner.what_was_said(given)
        reading = client.measure(
            recording.path, **said, **self._aligner.options, formant_ceilings_hz=ceilings_hz, on_progress=on_progress
        )
        return replace(reading, given=given, source=None)

    def _unnamed_speaker(self, recording: Recording) -> str:
        if self._speaker_source is not None:
            if speaker := speaker_from(recording.path, self._speaker_source):
                return speaker
            report(f"{recording.path}: --speaker-from finds no name, so it is its own speaker")
        return recording.name.as_posix()

    def _label_stem(self, recording: Recording) -> Path:
        folder: Path | None = self._arguments.labels_dir
        return folder / recording.name if folder else recording.path.with_suffix("")

    def _boundaries(self, recording: Recording) -> Boundaries:
        stem = self._label_stem(recording)
        tiers = self._arguments.tier or ()
        return read_boundaries(stem, recording.path, language=self._language, tiers=tiers)
