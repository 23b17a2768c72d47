"""A corpus under review, as the page sees it. page/types.d.ts has the same shapes."""

import threading
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sonayomi.annotations.editing.journal import journal_of, restore_corrections
from sonayomi.annotations.explaining import HEADINGS
from sonayomi.corpus.locks import editing
from sonayomi.transport.uploads import Source
from sonayomi.viewer.documents import cells
from sonayomi.viewer.review.bookmark import Bookmark, read_bookmark, write_bookmark
from sonayomi.viewer.review.checking import checked
from sonayomi.viewer.review.drafts import TIER_KINDS, Draft, needing
from sonayomi.viewer.review.grids import Grid, Successors, speaker_of
from sonayomi.viewer.review.list_file import LIST_NAME, ReviewList
from sonayomi.viewer.review.places import Listing, Place, least_certain
from sonayomi.viewer.review.reassigning import Reassigning
from sonayomi.viewer.review.run_transcripts import turns_by_tier
from sonayomi.viewer.review.saving import Saving
from sonayomi.viewer.review.speaker_requests import SpeakerRequest
from sonayomi_wire.errors import InputError


class Corpus:
    """A TextGrid and a place go by their numbers in the list as it was at the start."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._list = ReviewList(folder)
        self._lock = threading.Lock()
        if not self._list.path.is_file():
            raise InputError(
                f"{folder}: it has no {LIST_NAME}; align and recognize leave one with --format textgrid --output-dir"
            )
        self.listings = least_certain(self._list.read())
        self._dropped: set[tuple[int, int]] = set()  # places whose phonemes were removed or aligned again
        self._notices: list[str] = []
        self._checked_versions: dict[Path, tuple[int, int]] = {}

    def queue(self) -> dict[str, Any]:
        """A Queue: the open places, words before the rest, least certain first, and where the person stopped."""
        ranked = sorted(
            ((place.kind != "word", place.certainty, listing.textgrid, place.start, place.kind), number, position)
            for number, listing in enumerate(self.listings)
            for position, place in enumerate(listing.places)
            if not place.reviewed and (number, position) not in self._dropped
        )
        bookmark = read_bookmark(self.folder)
        return {
            "names": [listing.textgrid for listing in self.listings],
            "places": [
                {"grid": number, "id": position, **_place_entry(self.listings[number].places[position])}
                for _, number, position in ranked
            ],
            "reviewed": sum(len(listing.places) for listing in self.listings) - len(ranked),
            "passed": sum(rank < bookmark.rank for rank, _, _ in ranked) if bookmark else 0,
            "showing": bookmark.showing if bookmark else "",
        }

    def set_bookmark(self, request: Any) -> None:
        with needing("a place"):
            bookmark = checked(Bookmark, request)
        with self._lock:
            write_bookmark(self.folder, bookmark)

    def notices(self) -> list[str]:
        """Mend each TextGrid that an older copy was saved over. Return what the person has not been told yet."""
        with self._lock:
            for listing in self.listings:
                with suppress(InputError, OSError):  # it may be half written, and opening it names any other fault
                    self._restore(self.path_of(listing))
            notices = self._notices
            self._notices = []
        return notices

    def source(self, number: int, channel: int | None = None) -> Source:
        listing = self.listings[number]
        if not (path := self.folder / listing.audio).is_file():
            raise InputError(f"its recording is no longer at {listing.audio}, seen from {self.folder}")
        return Source(path, channel=channel or listing.run.channel)

    def lacks_channels(self, number: int) -> bool:
        """Whether several speakers share a recording, and the list is too old to say on which channels."""
        listing = self.listings[number]
        is_unknown = listing.channels is None and listing.run.channel is None and listing.run.command == "align"
        return is_unknown and len(Grid(self.path_of(listing)).phone_tiers) > 1

    def set_channels(self, number: int, channels: dict[str, int]) -> None:
        with self._lock:
            self.listings[number] = replace(self.listings[number], channels=channels)

    def document(self, number: int) -> dict[str, Any]:
        """A Grid: the TextGrid as it now is, and where each place lies in it."""
        with self._lock:
            listing = self.listings[number]
            self._restore(path := self.path_of(listing))
            grid = Grid(path)
        tiers = grid.phone_tiers
        turns = turns_by_tier(self.folder, listing)
        speakers = [_speaker_entry(grid, tier, (listing.channels or {}).get(tier), turns.get(tier)) for tier in tiers]
        found: list[dict[str, int] | None] = []
        for place in listing.places:
            if (index := grid.find(place)) is None:
                found.append(None)
                continue
            speaker = tiers.index(place.tier)
            found.append({"speaker": speaker, "index": index})
            if not place.reviewed and place.kind != "word":
                speakers[speaker]["phones"][index] |= (
                    {"startCertainty": place.certainty}
                    if place.kind == "boundary"
                    else {"certainty": place.certainty, "heard": place.heard}
                )
        unexplained = {"kept": [], "doubts": [], "spelling": "", "rules": {}, "memberships": {}, "headings": HEADINGS}
        return {"reading": {"speakers": speakers, **unexplained}, "found": found}

    def save(self, number: int, request: Any) -> list[int]:
        """`request` has the drafts of the TextGrid's "speakers", and the numbers of the places that are "right".

        Return the numbers of the places that are still without a verdict.
        """
        with needing("the speakers' tiers, and the places that are right"):
            drafts = [Draft.parsed(each) for each in request["speakers"]]
            positions = set(request["right"])
        path = self.path_of(self.listings[number])
        with self._lock, editing(path):
            listing = self.listings[number]
            self._list.read()  # one that cannot be read stops the save before it begins
            self._restore(path)
            before = Grid(path)
            after = Grid(path)
            saving = Saving(self.folder, listing, after)
            saving.save(drafts)
            right = {place for position, place in enumerate(listing.places) if position in positions}
            self._notices += saving.notices + [
                f"{path}: the {place.kind} at {place.start:.4f} s was changed elsewhere, and is not marked as right"
                for place in right
                if before.find(place) is None
            ]
            self._follow_places(number, Successors(before, after), drafts, right)
            return [
                position
                for position, place in enumerate(self.listings[number].places)
                if not place.reviewed and (number, position) not in self._dropped
            ]

    def reassign(self, number: int, request: Any) -> None:
        """Rename a speaker, or give one of their turns to another. It is saved at once."""
        with needing("a tier of phones and a name"):
            asked = checked(SpeakerRequest, request)
        path = self.path_of(self.listings[number])
        with self._lock, editing(path):
            listing = self.listings[number]
            self._list.read()  # one that cannot be read stops the change before it begins
            self._restore(path)
            reassigning = Reassigning(self.folder, listing, path, asked)
            reassigning.save()
            self._notices += reassigning.notices
            self.listings[number] = reassigning.followed(listing)
            with editing(self._list.path):
                stored = self._list.read()
                self._list.write(reassigning.followed(x) if x.textgrid == listing.textgrid else x for x in stored)

    def path_of(self, listing: Listing) -> Path:
        path = self.folder / listing.textgrid
        if not path.resolve().is_relative_to(self.folder.resolve()):
            raise InputError(f"it is a link that leads out of {self.folder}")
        return path

    def _restore(self, path: Path) -> None:
        if not (journal_of(path).exists() and path.exists()):
            return
        status = path.stat()
        version = status.st_mtime_ns, status.st_size
        if self._checked_versions.get(path) != version:
            with editing(path):
                self._notices += restore_corrections(path)
            self._checked_versions[path] = version

    def _follow_places(
        self, number: int, successors: Successors, drafts: Sequence[Draft], right: Collection[Place]
    ) -> None:
        """What the machine moved or renamed is nobody's correction, so such a place is dropped."""
        stretches = [(draft.phone_tier, stretch) for draft in drafts for _, stretch in draft.rewordings]

        def followed(place: Place) -> Place | None:
            now = successors.followed(place, is_right=place in right)
            is_realigned = any(tier == place.tier and stretch.holds(place.start) for tier, stretch in stretches)
            if now is None or not is_realigned or place.kind == "word":
                return now
            is_same = now.start == place.start if place.kind == "boundary" else now.label == place.label
            return now if is_same else None

        def updated(old: Listing) -> Listing:
            return replace(old, places=tuple(filter(None, map(followed, old.places))), channels=listing.channels)

        listing = self.listings[number]
        places = list(map(followed, listing.places))
        self._dropped |= {(number, position) for position, place in enumerate(places) if place is None}
        numbered = tuple(now or place for now, place in zip(places, listing.places, strict=True))
        self.listings[number] = replace(listing, places=numbered)
        with editing(self._list.path):  # the list is read again, since a run may have added to it
            self._list.write(updated(x) if x.textgrid == listing.textgrid else x for x in self._list.read())


def _place_entry(place: Place) -> dict[str, Any]:
    entry: dict[str, Any] = {"kind": place.kind, "certainty": place.certainty, "start": place.start}
    if place.kind == "word":
        entry["word"] = {"text": place.label, "start": place.start, "end": place.end, "doubt": place.doubt}
    return entry


def _speaker_entry(grid: Grid, phone_tier: str, channel: int | None, turns: object) -> dict[str, Any]:
    return {
        "name": speaker_of(phone_tier),
        "channel": channel,
        "turns": turns,
        "tierNames": {kind: phone_tier.removesuffix("phones") + kind for kind in TIER_KINDS},
        "phones": [cell | {"certainty": None, "startCertainty": None} for cell in cells(grid.intervals(phone_tier))],
        "moras": cells(entry for entry in grid.intervals(phone_tier, "moras") if entry[2]),
        "words": cells(entry for entry in grid.intervals(phone_tier, "words") if entry[2]),
    }
