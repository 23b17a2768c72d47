"""The reader of `transcribe`. It runs the speech model only where no saved transcript will do."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from sonayomi.annotations.model_transcripts import model_transcript_text
from sonayomi.annotations.transcripts import read_transcript
from sonayomi.corpus.digests import digest_of, file_digest
from sonayomi.corpus.jobs import AnyClient, Job, Report
from sonayomi.corpus.origins import MadeFrom, cause
from sonayomi.corpus.profiles import with_profiles
from sonayomi.corpus.readers import Aligner
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.saved_transcripts import SavedTranscript, persons_transcript
from sonayomi.options import TranscribeOptions
from sonayomi.results import Reading


@dataclass(frozen=True, kw_only=True)
class SpeechModel:
    name: str  # as the transcript gives it
    identity: str | None  # its name, or a digest of its folder. None is a server's default


@dataclass(kw_only=True)
class Transcriber:
    """A result is recorded as `align` would record it, so that either command can update it.

    Attributes
    ----------
    aligner
        With the same options, for a transcript that is saved already.
    saved
        Each recording's transcript, or the place for it. A run without an output folder saves none.
    makes_all_again
        Even a transcript that is up to date is made again, unless it was edited.
    """

    options: TranscribeOptions
    model: SpeechModel
    aligner: Aligner
    saved: Mapping[Recording, SavedTranscript]
    is_saving: bool
    makes_all_again: bool
    report: Report
    _digests: dict[Recording, str] = field(default_factory=dict)  # of the transcripts that this run wrote

    def __post_init__(self) -> None:
        files = {recording.path: each.path for recording, each in self.saved.items() if each.path.is_file()}
        self.aligner.transcripts.files = files

    def __call__(self, client: AnyClient, job: Job) -> Reading:
        saved = self.saved.get(job.recording)
        made_from = {**self._settings(), "audio": file_digest(job.recording.path)} if saved else {}
        if saved and saved.is_edited:
            self.report(f"{saved.path}: it was edited, so it is aligned as it is; delete it to transcribe again")
            return self._aligned(client, job, saved.path)
        if saved and saved.path.is_file():
            is_up_to_date = not (self.makes_all_again or saved.differences(made_from)[1])
            if is_up_to_date or job.recording in self._digests:
                return self._aligned(client, job, saved.path)
        reading = self._transcribed(client, job)
        return self._saving(client, job, reading, saved, made_from) if saved and self.is_saving else reading

    @property
    def written(self) -> list[Path]:
        return sorted(self.saved[recording].path for recording, digest in self._digests.items() if digest)

    def differences(self, recording: Recording) -> tuple[MadeFrom, MadeFrom]:
        """The options that make its transcript stale: as they were, and as they are."""
        saved = self.saved[recording]
        then, now = saved.differences(self._settings())
        if now and saved.is_edited:
            causes = ", ".join(cause(key, then, now) for key in now)
            self.report(f"{saved.path}: {causes}, but it was edited, and stays; delete it to transcribe again")
            return {}, {}
        return then, now

    def made(self, recording: Recording) -> MadeFrom:
        """The input of its result that this run has made."""
        return {"transcript": self._digests[recording]} if recording in self._digests else {}

    def _settings(self) -> MadeFrom:
        """Without --language, whichever language was guessed will do."""
        options = self.options
        return {
            "speech_model": self.model.identity,
            "speaker_count": str(options.speakers or ""),
            "channel": str(options.channel or ""),
            "language": options.language or None,
        }

    def _transcribed(self, client: AnyClient, job: Job) -> Reading:
        audio = job.recording.path
        options = with_profiles(self.options, job.profiles)
        reading = client.transcribe(audio, options=options, on_progress=job.on_progress)
        if not (reading.given and reading.given.utterances):
            self.report(f"{audio}: no speech was found")
        elif not options.language:
            self.report(f"{audio}: Whisper takes the language for {reading.language}; if it is not, give --language")
        return reading

    def _saving(
        self, client: AnyClient, job: Job, reading: Reading, saved: SavedTranscript, made_from: MadeFrom
    ) -> Reading:
        """The transcript is saved before its result, so a run that is stopped does not transcribe it again."""
        recording = job.recording
        utterances = reading.given.utterances if reading.given else ()
        text = model_transcript_text(utterances, model=self.model.name, language=reading.language)
        if not saved.replace_unedited(text if utterances else None, {**made_from, "language": reading.language}):
            self.report(f"{saved.path}: it was saved while its recording was transcribed, and is aligned as it is")
            return self._aligned(client, job, saved.path)
        self._digests[recording] = digest_of(text.encode(errors="backslashreplace")) if utterances else ""
        if not utterances:
            return reading
        if theirs := persons_transcript(recording):
            self.report(f"{theirs}: it is left alone, and `align` still takes it; the model's is {saved.path}")
        if job.corrections:
            return self._aligned(client, job, saved.path)
        return replace(reading, given=read_transcript(saved.path, language=reading.language))

    def _aligned(self, client: AnyClient, job: Job, transcript: Path) -> Reading:
        source = replace(self.aligner.transcripts, files={job.recording.path: transcript})
        return replace(self.aligner, transcripts=source)(client, job)
