"""Renames a speaker or gives a turn to another: in the transcript, the TextGrid, its record and its journal."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from rule_server.for_clients import PAUSE, read_bytes
from sonayomi.annotations.editing.changes import EditedGrid, changes_between
from sonayomi.annotations.editing.journal import Journal
from sonayomi.annotations.editing.originals import write_keeping_original
from sonayomi.annotations.editing.speaker_files import reassigned_file
from sonayomi.annotations.editing.speaker_tiers import Reassignment
from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.annotations.formats.tiers import kept_tiers
from sonayomi.corpus.losses import keep_earlier
from sonayomi.corpus.realigned import note_transcript_changed
from sonayomi.corpus.records import Fixed, Record, write_record
from sonayomi.corpus.result_tiers import read_result_tiers
from sonayomi.corpus.staleness import usable_record
from sonayomi.results import Phoneme, Reading
from sonayomi.transcript import Tier, Transcript
from sonayomi.viewer.review.places import Listing, Place
from sonayomi.viewer.review.run_transcripts import transcript_path, transcript_reader
from sonayomi.viewer.review.speaker_moves import KINDS, SpeakerMove, Tiers, speakers_of, tier_of
from sonayomi.viewer.review.speaker_requests import OTHER_SPEAKERS, SpeakerRequest
from sonayomi_wire.errors import InputError


class Reassigning:
    """One such change. The caller holds the TextGrid's lock. Whatever is refused is refused before `save`."""

    def __init__(self, folder: Path, listing: Listing, textgrid: Path, asked: SpeakerRequest) -> None:
        self.notices: list[str] = []
        self._textgrid = textgrid
        self._transcript = transcript_path(folder, listing)
        self._old_content = read_bytes(self._transcript)
        language = listing.run.language
        self._tiers = read_result_tiers(textgrid, language)
        with TemporaryDirectory(prefix="sonayomi-") as scratch:
            copy = Path(scratch, self._transcript.name)
            copy.write_bytes(self._old_content)
            before, change = asked.made_ready(copy, self._tiers, transcript_reader(folder, listing), language)
            self._tier_flags = listing.run.tier and _with_new_name(listing.run.tier, before, change)
            read = transcript_reader(folder, replace(listing, run=replace(listing.run, tier=self._tier_flags)))
            self._content, after = reassigned_file(copy, before, change, read=read, language=language)
        if self._tier_flags != listing.run.tier:
            self.notices.append(f"{textgrid}: from now on, give --tier {change.name} to align that speaker")
        self._move = SpeakerMove(before=before, after=after, change=change)
        self._record = usable_record(textgrid)
        if set(_phone_tiers(before)) != {name for name in self._tiers if name.split(" - ")[-1] == "phones"}:
            raise InputError(OTHER_SPEAKERS)
        self._spans = self._move.spans(self._tiers)
        self._new_tiers, self._was_cut = self._changed(self._tiers)
        self._new_record = self._record and self._changed_record(self._record)
        channels = listing.channels or {}
        self._channel = channels.get(self._move.source("phones"))
        is_known = change.name in speakers_of(before)
        self._new_channel = channels.get(tier_of(before, change.name, "phones")) if is_known else self._channel

    def save(self) -> None:
        journal = Journal.beside(self._textgrid)
        names = self._move.new_names
        old_marks = {names.get(name, name): marks for name, marks in EditedGrid(self._textgrid).marks().items()}
        if self._was_cut:
            keep_earlier(self._textgrid)
        write_keeping_original(self._transcript, self._content)  # first, since --update can finish the rest
        write_keeping_original(self._textgrid, textgrid_text(list(self._new_tiers.values())))
        if self._new_record:
            write_record(self._textgrid, self._new_record)
        new_marks = EditedGrid(self._textgrid).marks()
        journal.saves = [
            [tuple(each._replace(tier=names.get(each.tier, each.tier)) for each in change) for change in save]
            for save in journal.saves
        ]
        journal.saves.append(changes_between({x: old_marks[x] for x in old_marks if x in new_marks}, new_marks))
        journal.write()
        if cause := self._cause_for_update():
            self.notices.append(f"{self._textgrid}: {cause}, so run --update to make it again")
        else:
            note_transcript_changed(self._textgrid, was=self._old_content, now=self._content)

    def _cause_for_update(self) -> str | None:
        if self._was_cut:
            return "the turn overlapped that speaker's words"
        if self._channel != self._new_channel:
            return "the turn was aligned on another channel"
        if self._record and self._record.made_from.get("only_tiers"):
            return "--only-tiers chose its tiers and their order"
        return None

    def followed(self, listing: Listing) -> Listing:
        """With its places and channels under their new tiers."""
        names = self._move.new_names

        def moved(place: Place) -> Place:
            middle = place.start if place.kind == "boundary" else place.middle
            is_moved = place.tier == self._move.source("phones") and self._is_in_a_turn(middle, self._spans)
            return replace(place, tier=self._move.target("phones") if is_moved else names.get(place.tier, place.tier))

        channels = listing.channels and {names[x]: channel for x, channel in listing.channels.items() if x in names}
        if channels is not None and self._new_channel:
            channels[self._move.target("phones")] = self._new_channel
        run = replace(listing.run, tier=self._tier_flags)
        return replace(listing, run=run, places=tuple(map(moved, listing.places)), channels=channels)

    @staticmethod
    def _is_in_a_turn(seconds: float, spans: list[tuple[float, float]]) -> bool:
        return any(start <= seconds <= end for start, end in spans)

    def _changed(self, tiers: Mapping[str, Tier]) -> tuple[Tiers, bool]:
        """The copies of the transcript's tiers are made anew. One that a person has edited stays beside them."""
        end_seconds = tiers[self._move.source("phones")].entries[-1][1]
        old = _copies(self._move.before, end_seconds)
        written = self._record.tiers if self._record else old
        stale = {name for name in old if name in tiers and tiers[name] == written.get(name)}
        rest, was_cut = self._move.applied_to({name: tier for name, tier in tiers.items() if name not in stale})
        if not old.keys() & tiers.keys():  # --only-tiers left them out
            return rest, was_cut
        fresh = {name: tier for name, tier in _copies(self._move.after, end_seconds).items() if name not in rest}
        return fresh | rest, was_cut

    def _changed_record(self, record: Record) -> Record:
        move = self._move
        names = move.new_names
        hidden_words = {name.removesuffix("phones") + "words": tier for name, tier in record.words.items()}
        spans = move.spans({**record.tiers, **hidden_words})
        tiers, _ = self._changed({**record.tiers, **hidden_words})
        speakers = _phone_tiers(move.after)
        words = {name: tiers.pop(name.removesuffix("phones") + "words", None) for name in speakers if hidden_words}
        fixed: dict[str, dict[str, list[float]]] = {name: {"starts": [], "labels": []} for name in speakers}
        for name, own in record.fixed.items():
            for subject, times in (("starts", own.starts), ("labels", own.labels)):
                for seconds in times:
                    is_moved = name == move.source("phones") and self._is_in_a_turn(seconds, spans)
                    if (successor := move.target("phones") if is_moved else names.get(name)) in fixed:
                        fixed[successor][subject].append(seconds)
        return replace(
            record,
            tiers=tiers,
            speakers={name: speaker for name, speaker in speakers.items() if name in tiers},
            words={name: tier for name, tier in words.items() if tier},
            fixed={name: Fixed(starts=tuple(x["starts"]), labels=tuple(x["labels"])) for name, x in fixed.items()},
        )


def _phone_tiers(transcript: Transcript) -> dict[str, str | None]:
    """With their speakers, as a record has them."""
    speakers = speakers_of(transcript)
    return {tier_of(transcript, each, "phones"): (each or "") if len(speakers) > 1 else None for each in speakers}


def _copies(transcript: Transcript, end_seconds: float) -> Tiers:
    pause = Phoneme(phoneme=PAUSE, start=0.0, end=end_seconds, certainty=1.0)
    reading = Reading(phonemes=(pause,), spelling="", language="", integration="", given=transcript)
    ours = {tier_of(transcript, speaker, kind) for speaker in speakers_of(transcript) for kind in KINDS}
    return {tier.name: tier for tier in kept_tiers(reading, ours, exactly=True)}


def _with_new_name(flags: list[str], before: Transcript, change: Reassignment) -> list[str]:
    """What `--tier` must name from now on."""
    is_gone = len(change.turns) == sum(each.speaker == change.speaker for each in before.utterances)
    kept = [flag for flag in flags if not (is_gone and change.speaker and change.speaker in flag)]
    return kept if change.name in speakers_of(before) else [*kept, change.name]
