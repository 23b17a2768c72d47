"""Where `transcribe` keeps each recording's transcript, and whether that may be made again.

A transcript has a record, as a result has. One that differs from its record, or has none, is a person's work.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sonayomi.annotations.model_transcripts import SUFFIX_IN_OUTPUT_FOLDER, is_model_transcript
from sonayomi.annotations.result_marks import is_marked_result
from sonayomi.annotations.transcripts import find_transcript
from sonayomi.corpus.digests import file_digest
from sonayomi.corpus.locks import editing
from sonayomi.corpus.origins import MadeFrom, changes
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.records import Record, commit, stage
from sonayomi.corpus.staleness import usable_record

_COMMAND = "transcribe"


@dataclass(frozen=True)
class SavedTranscript:
    """Its file need not exist yet."""

    path: Path

    @property
    def record(self) -> Record | None:
        """A result of the same name may have left its own."""
        record = usable_record(self.path)
        return record if record and record.made_from.get("command") == _COMMAND else None

    @property
    def is_ours(self) -> bool:
        """A subtitle editor may drop the note, and a copy may lack the record."""
        return self.path.is_file() and bool(self.record or is_model_transcript(self.path))

    @property
    def is_edited(self) -> bool:
        record = self.record
        return os.path.lexists(self.path) and (record is None or record.digest != file_digest(self.path))

    def differences(self, now: MadeFrom) -> tuple[MadeFrom, MadeFrom]:
        """Of these inputs, those that it was not made from: as they were, and as they are."""
        if not (self.path.is_file() and (record := self.record)):
            return {}, {}
        keys = [key for key in changes(record.made_from, now) if key in now]
        return {key: record.made_from.get(key, "") for key in keys}, {key: now[key] for key in keys}

    def replace_unedited(self, text: str | None, made_from: MadeFrom) -> bool:
        """Without a text it is removed. Return False, and leave it, if a person has edited it meanwhile."""
        if text is None and not self.path.exists():
            return True
        with editing(self.path):
            if self.is_edited:
                return False
            if text is None:
                self.path.unlink()
            else:
                digest = file_digest(stage(self.path, text))
                commit(self.path, Record(made_from={"command": _COMMAND, **made_from}, digest=digest))
        return True


def in_output_folder(folder: Path, recording: Recording) -> Path:
    return folder / f"{recording.name}{SUFFIX_IN_OUTPUT_FOLDER}"


def saved_transcript(
    recording: Recording, folder: Path | None, result_of: Callable[[Recording], Path | None] = lambda _: None
) -> SavedTranscript | None:
    """The one that there is, or else the place for one: beside the recording if that is free, or in the folder."""
    beside = SavedTranscript(recording.path.with_suffix(".vtt"))
    has_own_name = recording.name.name == recording.path.stem  # and does not share it with another recording
    if has_own_name and beside.is_ours:
        return beside
    if folder is None:
        return None
    apart = SavedTranscript(in_output_folder(folder, recording))
    result = result_of(recording)
    is_taken = os.path.lexists(beside.path) or (result and result.resolve() == beside.path.resolve())
    is_free = has_own_name and not is_taken and not persons_transcript(recording)
    return beside if is_free and os.access(beside.path.parent, os.W_OK) and not apart.path.exists() else apart


def persons_transcript(recording: Recording) -> Path | None:
    """The file that `align` takes, unless it is one of ours."""
    found = find_transcript(recording.path)
    return found if found and not is_marked_result(found) and not SavedTranscript(found).is_ours else None
