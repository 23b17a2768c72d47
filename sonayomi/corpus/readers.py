"""A reader for each kind of request. It turns one of the runner's jobs into a call of the client."""

from dataclasses import dataclass, replace
from functools import partial

from sonayomi.corpus.jobs import AnyClient, Job, Report
from sonayomi.corpus.profiles import with_profiles
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.saved_transcripts import saved_transcript
from sonayomi.corpus.sources import LabelSource, TranscriptSource
from sonayomi.corpus.staleness import usable_record
from sonayomi.options import AlignOptions, MeasureOptions, RecognizeOptions
from sonayomi.results import Reading
from sonayomi.transcript import Transcript
from sonayomi_wire.errors import InputError


def _refuse_corrections(job: Job) -> None:
    if job.corrections:
        raise InputError(
            f"{job.recording.path}: its result has corrections, which only aligning a transcript can carry over,"
            " so it is left as it is; --overwrite replaces it"
        )


@dataclass(frozen=True)
class Recognizer:
    options: RecognizeOptions

    def __call__(self, client: AnyClient, job: Job) -> Reading:
        _refuse_corrections(job)
        options = with_profiles(self.options, job.profiles)
        return client.recognize(job.recording.path, options=options, on_progress=job.on_progress)


@dataclass(frozen=True)
class Aligner:
    options: AlignOptions
    transcripts: TranscriptSource
    report: Report

    def __call__(self, client: AnyClient, job: Job) -> Reading:
        audio = job.recording.path
        said = self.transcripts.read(audio, self.report)
        options = replace(with_profiles(self.options, job.profiles), phonemic=said.phonemic)
        options = replace(options, language=said.language or options.language)
        reading = client.align(
            audio,
            said.text,
            phonemes=said.phonemes,
            corrections=job.corrections,
            options=options,
            on_progress=job.on_progress,
        )
        return replace(reading, given=said.file)


@dataclass(frozen=True)
class Measurer:
    """Measures a recording by its own boundaries, by its transcript, or with neither, by recognising it."""

    options: MeasureOptions
    source: TranscriptSource | LabelSource
    report: Report

    def is_recognised(self, recording: Recording) -> bool:
        return isinstance(self.source, TranscriptSource) and not self.source.has_transcript(recording.path)

    def speaker_names(self, recording: Recording) -> list[str | None]:
        """The file is read here and again for measuring, so that a corpus's are never all in memory."""
        if isinstance(self.source, LabelSource):
            return [each.speaker for each in self.source.read(recording).phonemes]
        if self.is_recognised(recording):
            return []
        file = self.source.read(recording.path, self.report).file
        return [each.speaker for each in file.utterances] if file else []

    def is_found_silent(self, recording: Recording) -> bool:
        """Whether its labels are a result of ours that has only a pause. In a person's file, that is a mistake."""
        if not isinstance(self.source, LabelSource):
            return False
        labels = self.source.read(recording)
        return not labels.phonemes and bool(labels.rest.path and usable_record(labels.rest.path))

    def is_transcribed_by_a_model(self, recording: Recording) -> bool:
        saved = saved_transcript(recording, self.source.folder)
        return bool(saved and saved.is_ours)

    def __call__(self, client: AnyClient, job: Job) -> Reading:
        audio = job.recording.path
        options = replace(with_profiles(self.options, job.profiles), phonemic=False)  # until there is a transcript
        measure = partial(client.measure, audio, options=options, on_progress=job.on_progress)
        given: Transcript | None = None
        if isinstance(self.source, LabelSource):
            _refuse_corrections(job)
            labels = self.source.read(job.recording)
            given = labels.rest
            options = replace(options, language=self.source.transcribed_language(job.recording) or options.language)
            reading = measure(boundaries=labels.phonemes, words=labels.words, options=options)
        elif self.is_recognised(job.recording):
            _refuse_corrections(job)
            reading = measure()
        else:
            said = self.source.read(audio, report=lambda _: None)  # `speaker_names` gave the notes
            given = said.file
            measure = partial(measure, options=replace(options, language=said.language or options.language))
            reading = measure(said.text, phonemes=said.phonemes, phonemic=said.phonemic, corrections=job.corrections)
        return replace(reading, given=given, source=None)
