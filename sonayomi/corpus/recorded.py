"""Results in an output folder, each with its record. An update makes the stale ones again, with their corrections."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from sonayomi.annotations.formats.tiers import aligned_tiers, by_speaker
from sonayomi.annotations.result_marks import mark_if_beside
from sonayomi.corpus.carrying import carry, fitted_to_audio, has_other_length, with_adopted_words
from sonayomi.corpus.digests import file_digest
from sonayomi.corpus.edits import Approval, Edits, Loss, find_edits
from sonayomi.corpus.jobs import AnyClient, Job, Reader, Report
from sonayomi.corpus.locks import editing
from sonayomi.corpus.losses import LOSSES_NAME, add_losses, keep_earlier
from sonayomi.corpus.moved_turns import with_moved_turns
from sonayomi.corpus.origins import MadeFrom, Origins
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.records import Record, commit, stage
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.result_tiers import has_tiers, phone_tier_name, read_result_tiers
from sonayomi.corpus.reviewed import replacing_reviewed, restore_reviewed
from sonayomi.corpus.staleness import Staleness, usable_record
from sonayomi.corpus.tier_writing import text_with_tiers
from sonayomi.results import Reading
from sonayomi_wire.errors import InputError


class EarlierStep(Protocol):
    """A reader that makes one of a result's inputs on its way."""

    def differences(self, recording: Recording) -> tuple[MadeFrom, MadeFrom]:
        """What makes that input stale: as it was, and as it is."""

    def made(self, recording: Recording) -> MadeFrom:
        """That input, if this run has made it."""


@dataclass(kw_only=True)
class _Making:
    """One result between its request and its writing. The rest is of the version that it replaces, in an update."""

    made_from: MadeFrom
    earlier_digest: str | None = None
    earlier: Record | None = None
    edits: Edits = field(default_factory=Edits)


def replace_unedited(
    result: Path, text: str | Iterable[str], made_from: MadeFrom, *, update: bool, report: Report
) -> None:
    """For a result whose edits cannot be carried over. If it may have any, an update keeps a copy of it."""
    with editing(result):
        if update and result.exists():
            earlier = usable_record(result)
            if earlier is None or earlier.digest != file_digest(result):
                finding = "was edited" if earlier else "may have been edited"
                report(f"{result}: it {finding}, and this format's edits stay behind, in {keep_earlier(result)}")
        commit(result, Record(made_from=made_from, digest=file_digest(stage(result, text))))


class RecordedResults:
    """Give the runner `is_due`, the reader from `correcting`, and `write`.

    `approvals` are the places of a result that a person has reviewed. `shared_inputs` adds to what a recording's
    result is made from. `earlier_step` is what makes its transcript, if the run does that too.
    """

    def __init__(
        self,
        files: ResultFiles,
        folder: Path,
        origins: Origins,
        *,
        report: Report,
        approvals: Callable[[Path], Iterable[Approval]] = lambda _: (),
        shared_inputs: Callable[[Recording], Mapping[str, str]] = lambda _: {},
        earlier_step: EarlierStep | None = None,
    ) -> None:
        self._files = files
        self._folder = folder
        self._origins = origins
        self._report = report
        self._approvals = approvals
        self._shared_inputs = shared_inputs
        self._earlier_step = earlier_step
        self._update = files.outputs.update
        self.staleness = Staleness(update=self._update, report=report)
        self._making: dict[Recording, _Making] = {}

    def is_due(self, recording: Recording) -> bool:
        """Of a recording whose result exists."""
        result = self._result(recording)
        restore_reviewed([result], self._report)
        record = usable_record(result)
        if record is None:
            return self.staleness.is_due(result, None, {})
        then, now = self._earlier_step.differences(recording) if self._earlier_step else ({}, {})
        record = replace(record, made_from={**record.made_from, **then})
        return self.staleness.is_due(result, record, {**self._made_from(recording), **now})

    def correcting(self, reader: Reader) -> Reader:
        """The reader, with the corrections of the result that an update replaces."""

        def read(client: AnyClient, job: Job) -> Reading:
            def read_with(edits: Edits) -> Reading:
                return reader(client, replace(job, corrections=edits.corrections()))

            making = _Making(made_from=self._made_from(job.recording))  # first, so that a change meanwhile shows
            self._making[job.recording] = making
            result = self._result(job.recording)
            if self._update and has_tiers(result) and result.exists():
                return self._read_again(job.recording, making, read_with)
            return reader(client, job)

        return read

    def write(self, recording: Recording, reading: Reading, before_commit: Callable[[], None] = lambda: None) -> None:
        """`before_commit` writes what must be there once the result is, since a later run will not come back to it."""
        result = self._result(recording)
        making = self._making.pop(recording)
        if self._earlier_step:
            making.made_from = {**making.made_from, **self._earlier_step.made(recording)}
        text = self._files.text(recording, reading)
        mark_if_beside(result, recording.path)
        if not has_tiers(result):
            before_commit()
            replace_unedited(result, text, making.made_from, update=self._update, report=self._report)
            return
        with editing(result):
            if making.earlier_digest not in (None, file_digest(result)):
                raise InputError(f"{result}: it was saved during its update, and is left as saved; run --update again")
            staged = stage(result, text)
            record = _record_of(staged, recording.path, reading, making.made_from)
            losses: list[Loss] = []
            if making.earlier_digest:
                carried = carry(making.edits, making.earlier, record, reading.lost_corrections)
                losses = sorted(carried.losses)
                record = replace(record, fixed=carried.fixed)
                if carried.tiers:
                    stage(result, text_with_tiers(staged, carried.tiers, earlier=result, audio=recording.path))
                    record = replace(record, digest="")
                if losses or making.earlier is None or making.earlier.digest != making.earlier_digest:
                    self._keep(result, losses)
            before_commit()
            with replacing_reviewed(result, keeps_corrections=bool(making.earlier_digest)):
                commit(result, record)
        for loss in losses:
            place = f"at {loss.seconds:.3f} s of the tier {loss.tier!r}"
            self._report(f"{result}: cannot carry over {loss.what} {place}: {loss.reason}")
        if losses:
            count = f"{len(losses)} correction{'s' * (len(losses) > 1)}"
            self._report(f"{result}: {count} kept in {self._folder / LOSSES_NAME}")

    def pass_over(self, recording: Recording) -> None:
        """For a recording that was read, though its result is kept."""
        self._making.pop(recording, None)

    def _result(self, recording: Recording) -> Path:
        return self._folder / self._files.name(recording)

    def _made_from(self, recording: Recording) -> MadeFrom:
        return {**self._origins.of(recording), **self._shared_inputs(recording)}

    def _read_again(self, recording: Recording, making: _Making, read_with: Callable[[Edits], Reading]) -> Reading:
        result = self._result(recording)

        def as_record(reading: Reading) -> Record:
            with editing(result):
                staged = stage(result, self._files.text(recording, reading))
                return _record_of(staged, recording.path, reading, {})

        with editing(result):
            making.earlier_digest = file_digest(result)
            earlier = making.earlier = usable_record(result)
        plain = None if earlier else read_with(Edits())  # what it does not have is a person's
        fresh = as_record(plain) if plain else None
        edits = find_edits(result, earlier, self._approvals(result), audio=recording.path, fresh=fresh)
        if fresh and has_other_length(edits, fresh):
            edits = fitted_to_audio(edits, fresh)
        elif earlier and edits.corrections() and earlier.made_from.get("audio") != making.made_from["audio"]:
            edits = fitted_to_audio(edits, as_record(read_with(Edits())))
        reading = plain if plain and not edits.corrections() else read_with(edits)
        if reading.lost_corrections and (moved := with_moved_turns(edits, as_record(reading))):
            edits = moved
            reading = read_with(edits)
        if reading.lost_corrections and (adopted := with_adopted_words(edits, as_record(reading))):
            edits = adopted
            reading = read_with(edits)
        making.edits = edits
        return reading

    def _keep(self, result: Path, losses: list[Loss]) -> None:
        earlier = keep_earlier(result)
        if losses:
            add_losses(self._folder, result, losses, earlier)


def _record_of(staged: Path, audio: Path, reading: Reading, made_from: MadeFrom) -> Record:
    """The tiers are read back from the file, so that they are spelled and rounded as it will be compared."""
    tiers = read_result_tiers(staged, reading.language, audio)
    speakers = {}
    words = {}
    for speaker, own in by_speaker(reading).items():
        name = phone_tier_name(staged, speaker)
        aligned = {tier.name: tier for tier in aligned_tiers(None, own)}
        if "phones" not in aligned:
            continue
        speakers[name] = speaker
        tiers.setdefault(name, replace(aligned["phones"], name=name))  # --only-tiers may have left it out
        if "words" in aligned and name.removesuffix("phones") + "words" not in tiers:
            words[name] = aligned["words"]
    return Record(
        made_from=made_from,
        digest=file_digest(staged),
        language=reading.language,
        tiers=tiers,
        speakers=speakers,
        words=words,
    )
