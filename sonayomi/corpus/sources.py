"""Where each recording's transcript, or the labels whose times are kept, come from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from rule_server.for_clients import Language, find_language, foreign_script_hint
from sonayomi.annotations.boundaries import Boundaries, label_files, read_boundaries
from sonayomi.annotations.result_marks import is_marked_result
from sonayomi.annotations.transcripts import find_transcript, is_phonemes, read_transcript
from sonayomi.corpus.jobs import Report
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.saved_transcripts import in_output_folder, saved_transcript
from sonayomi.transcript import Transcript
from sonayomi_wire.errors import InputError

TRANSCRIPT_SUFFIXES_IN_WORDS = ".txt, .lab, .TextGrid, .eaf, .vtt or .srt"


class Said(NamedTuple):
    """What was said in one recording, as the client takes it."""

    text: str | Transcript | None
    phonemes: str | None
    phonemic: bool
    file: Transcript | None = None
    language: str | None = None  # the file's, where it takes the place of the run's


@dataclass(kw_only=True)
class TranscriptSource:
    """The one text or string of phonemes that was given for all recordings, or else the file beside each."""

    code: str
    language: Language | None  # None if only a remote server knows the code
    is_language_chosen: bool = True  # and not taken by default
    takes_language_from_file: bool = False
    folder: Path | None = None  # the output folder, where `transcribe` may have saved transcripts
    text: str | None = None
    phonemes: str | None = None
    phonemic: bool = False
    tiers: Sequence[str] = ()
    files: Mapping[Path, Path] = field(default_factory=dict)  # by their recordings

    @property
    def reads_files(self) -> bool:
        return self.text is None and self.phonemes is None

    def find(self, recordings: Iterable[Recording]) -> list[Path]:
        """All are found first, so that no result of this run is taken for one."""
        if self.reads_files:
            found = {each.path: self._file_of(each) for each in recordings}
            self.files = {audio: file for audio, file in found.items() if file}
        return list(self.files.values())

    def _file_of(self, recording: Recording) -> Path | None:
        beside = find_transcript(recording.path, tiers=self.tiers)
        if self.folder and (beside is None or is_marked_result(beside)):
            saved = in_output_folder(self.folder, recording)
            return saved if saved.is_file() else beside
        return beside

    def files_of(self, recording: Recording) -> dict[str, list[Path]]:
        return {"transcript": [self.files[recording.path]]} if recording.path in self.files else {}

    def has_transcript(self, audio: Path) -> bool:
        return not self.reads_files or audio in self.files

    def read(self, audio: Path, report: Report) -> Said:
        said = self._said(audio, report)
        if hint := self._language_hint(said):
            report(f"{audio}: without --language, the transcript is read as {self.code}{hint}")
        return said

    def _language_hint(self, said: Said) -> str:
        """Another language's words often align after a fashion, so a refusal cannot be waited for."""
        if self.is_language_chosen or said.language or self.language is None or said.phonemic or said.text is None:
            return ""
        if isinstance(said.text, str):
            return foreign_script_hint(said.text, self.language)
        text = said.text.text or " ".join(utterance.text for utterance in said.text.utterances)
        return foreign_script_hint(text, self.language)

    def _said(self, audio: Path, report: Report) -> Said:
        if not self.reads_files:
            return Said(self.text, self.phonemes, self.phonemic)
        file = self._read_file(audio, report)
        if self.phonemic or file.model or not is_phonemes(file, self.language):
            language = file.language if self.takes_language_from_file else None
            return Said(text=file, phonemes=None, phonemic=self.phonemic, file=file, language=language)
        if file.text is None:
            return Said(text=file, phonemes=None, phonemic=True, file=file)
        return Said(text=None, phonemes=file.text, phonemic=False, file=file)

    def _read_file(self, audio: Path, report: Report) -> Transcript:
        if audio not in self.files:
            raise InputError(f"{audio}: no transcript beside it ({audio.stem}{TRANSCRIPT_SUFFIXES_IN_WORDS})")
        transcript = read_transcript(
            self.files[audio], tiers=self.tiers, language=self.language or self.code, audio=audio, on_problem=report
        )
        has_chosen_tier = not set(self.tiers).isdisjoint(transcript.taken)
        if self.tiers and transcript.text is not None and not has_chosen_tier:
            report(f"{transcript.path}: it has no tiers for --tier to choose from, so all of it is aligned")
        elif note := _tiers_note(transcript):
            report(f"{transcript.path}: {note}")
        return transcript


def _tiers_note(transcript: Transcript) -> str | None:
    if transcript.model and len(transcript.taken) == len(transcript.tiers):
        return None
    has_own_tiers = transcript.path and transcript.path.suffix.lower() in (".textgrid", ".eaf")
    if not has_own_tiers and len(transcript.tiers) < 2:
        return None
    taken = transcript.taken
    left = [tier.name for tier in transcript.tiers if tier.entries and tier.name not in taken]
    note = f"aligning the tier{'s' * (len(taken) > 1)} {_quoted(taken)}"
    return f"{note}, and not {_quoted(left)} (--tier chooses)" if left else note


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names))


@dataclass(frozen=True, kw_only=True)
class LabelSource:
    """The label file of each recording: in `folder`, or else beside it."""

    folder: Path | None
    language: Language | None
    tiers: Sequence[str] = ()
    takes_language_from_file: bool = False

    def transcribed_language(self, recording: Recording) -> str | None:
        """That of the transcript that `transcribe` saved, where it takes the place of the run's."""
        saved = saved_transcript(recording, self.folder) if self.takes_language_from_file else None
        record = saved.record if saved else None
        return record.made_from.get("language") if record else None

    def find(self, recordings: Iterable[Recording]) -> list[Path]:
        return [path for recording in recordings for path in label_files(self._stem(recording))]

    def files_of(self, recording: Recording) -> dict[str, list[Path]]:
        return {"labels": self.find([recording])}

    def read(self, recording: Recording) -> Boundaries:
        code = self.transcribed_language(recording)
        language = find_language(code) if code else self.language
        return read_boundaries(self._stem(recording), recording.path, language=language, tiers=self.tiers)

    def _stem(self, recording: Recording) -> Path:
        return self.folder / recording.name if self.folder else recording.path.with_suffix("")
