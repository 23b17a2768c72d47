"""Puts the page's work into a TextGrid as it now is, and retyped words into its transcript."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rule_server.for_clients import read_bytes
from sonayomi.annotations.editing.changes import Change, Splice
from sonayomi.annotations.editing.journal import Journal, set_aside_notice
from sonayomi.annotations.editing.rewording import Rewording
from sonayomi.annotations.editing.transcript_files import Reworded, reword_file
from sonayomi.annotations.explaining import on_one_line
from sonayomi.corpus.realigned import note_realigned, note_transcript_changed
from sonayomi.corrections import Corrections
from sonayomi.viewer.review.drafts import TIER_KINDS, Draft, Stretch
from sonayomi.viewer.review.grids import Grid, speaker_of
from sonayomi.viewer.review.places import Listing
from sonayomi.viewer.review.run_transcripts import transcript_path, transcript_reader
from sonayomi_wire.errors import InputError


class Saving:
    """One save of one TextGrid. The caller holds the file's lock.

    A change gives way where another program has changed the same place. It is then kept in the journal, and named.
    """

    def __init__(self, folder: Path, listing: Listing, grid: Grid) -> None:
        self.notices: list[str] = []
        self._folder = folder
        self._listing = listing
        self._grid = grid
        self._made: list[Change] = []
        self._refused: list[Change] = []
        self._reworded: list[tuple[Draft, Stretch, list[str]]] = []  # with the tiers that were changed there
        self._transcript_versions: list[bytes] = []

    def save(self, drafts: Sequence[Draft]) -> None:
        for draft in drafts:
            if draft.phone_tier != "phones" and not draft.phone_tier.endswith(" - phones"):
                raise InputError(f"{draft.phone_tier!r} is not a tier of phones")
        changes = [draft.changes() for draft in drafts]
        journal = Journal.beside(self._grid.path)
        for draft, own in zip(drafts, changes, strict=True):
            self._make(draft, own)
        if not (self._made or self._refused):
            return
        journal.saves.append(self._made)
        journal.set_aside += self._refused
        journal.write()  # first, since it can finish a save that is cut short
        if self._made:
            self._grid.save()
        self.notices += [set_aside_notice(self._grid.path, change) for change in self._refused]
        self._update_record()

    def _make(self, draft: Draft, changes: list[Change]) -> None:
        refused_seconds = []
        for change in changes:
            if self._grid.make(change):
                self._made.append(change)
            else:
                self._refused.append(change)
                refused_seconds += [seconds for splice in change for seconds in splice.differing_seconds]
        for rewording, stretch in draft.rewordings:
            if not any(map(stretch.holds, refused_seconds)):
                self._reword(draft, rewording, stretch)

    def _reword(self, draft: Draft, rewording: Rewording, stretch: Stretch) -> None:
        try:
            reworded = self._reword_transcript(speaker_of(draft.phone_tier), rewording)
        except InputError as error:
            self.notices.append(
                f"{self._grid.path}: it has {rewording.new!r} for {rewording.old!r} at {rewording.start:.2f} s,"
                f" but its transcript could not be changed: {error}. Make that change in the transcript yourself"
            )
            return
        tiers = [draft.tier_of(kind) for kind in TIER_KINDS]
        if (copy := next(self._copies(reworded, stretch, draft), None)) and self._grid.make((copy,)):
            self._made.append((copy,))
            tiers.append(copy.tier)
        self._reworded.append((draft, stretch, tiers))

    def _reword_transcript(self, speaker: str | None, rewording: Rewording) -> Reworded:
        path = transcript_path(self._folder, self._listing)
        read = transcript_reader(self._folder, self._listing)
        before = read_bytes(path)
        reworded = reword_file(path, speaker, rewording, read=read, language=self._listing.run.language)
        self._transcript_versions += [before, read_bytes(path)]
        return reworded

    def _copies(self, reworded: Reworded, stretch: Stretch, draft: Draft) -> Iterator[Splice]:
        """The TextGrid has the transcript's utterances too. The likeliest tier comes first."""
        utterance = reworded.utterance
        aligned = {tier.removesuffix("phones") + kind for tier in self._grid.phone_tiers for kind in TIER_KINDS}
        tiers = [tier for tier in self._grid.tiers if tier.name not in aligned and not tier.has_points]
        speaker = utterance.speaker or speaker_of(draft.phone_tier) or ""
        for tier in sorted(tiers, key=lambda tier: speaker not in tier.name):
            for start, end, text in tier.entries:
                is_near = start < min(utterance.end, stretch.end + 1) and end > max(utterance.start, stretch.start - 1)
                if is_near and on_one_line(text) == on_one_line(utterance.text):
                    new = reworded.text if text == utterance.text else on_one_line(reworded.text)
                    yield Splice(tier.name, ((start, text),), ((start, new),))

    def _update_record(self) -> None:
        """So that `align --update` neither takes the new boundaries for a person's, nor the result for a stale one."""
        for draft, stretch, tiers in self._reworded:
            phonemes = tuple(cell.as_phoneme() for cell in draft.new["phones"] if stretch.holds(cell.middle))
            note_realigned(
                self._grid.path, stretch.start, stretch.end, tiers=tiers, kept=Corrections(phonemes=phonemes)
            )
        if versions := self._transcript_versions:
            note_transcript_changed(self._grid.path, was=versions[0], now=versions[-1])
