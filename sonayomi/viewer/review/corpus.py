"""A corpus under review, as the page sees it. page/types.d.ts has the same shapes."""

import threading
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from sonayomi.annotations.explaining import HEADINGS
from sonayomi.transport.uploads import Source
from sonayomi.viewer.documents import cells
from sonayomi.viewer.review.checking import checked
from sonayomi.viewer.review.grids import Correction, Grid
from sonayomi.viewer.review.list_file import LIST_NAME, ReviewList
from sonayomi.viewer.review.places import Listing, Place, least_certain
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

    def queue(self) -> dict[str, Any]:
        """A Queue: the open places, least certain first."""
        places = [
            {"grid": number, "id": position, "kind": place.kind, "certainty": place.certainty, "start": place.start}
            for number, listing in enumerate(self.listings)
            for position, place in enumerate(listing.places)
            if not place.reviewed
        ]
        return {
            "names": [listing.textgrid for listing in self.listings],
            "places": sorted(places, key=lambda place: place["certainty"]),
            "reviewed": sum(len(listing.places) for listing in self.listings) - len(places),
        }

    def source(self, number: int) -> Source:
        listing = self.listings[number]
        if not (path := self.folder / listing.audio).is_file():
            raise InputError(f"its recording is no longer at {listing.audio}, seen from {self.folder}")
        return Source(path, channel=listing.run.channel)

    def document(self, number: int) -> dict[str, Any]:
        """A Grid: the TextGrid as it now is, and where each place lies in it."""
        with self._lock:
            listing = self.listings[number]
            grid = self._grid(listing)
        tiers = grid.phone_tiers
        speakers = [_speaker_entry(grid, tier) for tier in tiers]
        found: list[dict[str, int] | None] = []
        for place in listing.places:
            if (index := grid.find(place)) is None:
                found.append(None)
                continue
            speaker = tiers.index(place.tier)
            found.append({"speaker": speaker, "index": index})
            if not place.reviewed:
                speakers[speaker]["phones"][index] |= (
                    {"startCertainty": place.certainty}
                    if place.kind == "boundary"
                    else {"certainty": place.certainty, "heard": place.heard}
                )
        unexplained = {"kept": [], "doubts": [], "spelling": "", "rules": {}, "memberships": {}, "headings": HEADINGS}
        return {"reading": {"speakers": speakers, **unexplained}, "found": found}

    def save(self, number: int, request: Any) -> None:
        """`request` has the TextGrid's "corrections", and the numbers of the places that are "right"."""
        try:
            corrections = [checked(Correction, each) for each in request["corrections"]]
            positions = set(request["right"])
        except (LookupError, TypeError, OverflowError) as error:
            raise InputError("the request needs corrections, and the places that are right") from error
        with self._lock:
            listing = self.listings[number]
            listed_now = self._list.read()
            right = {place for position, place in enumerate(listing.places) if position in positions}
            before, after = self._grid(listing), self._grid(listing)
            for place in right:
                if before.find(place) is None:
                    raise InputError(f"it was changed elsewhere: the {place.kind} at {place.start:.4f} s is gone")
            if corrections:
                after.correct(corrections)
                after.save()

            def updated(old: Listing) -> Listing:
                return replace(old, places=tuple(_followed(place, before, after, right) for place in old.places))

            self.listings[number] = updated(listing)
            # The list was read again, since a run may have added to it.
            self._list.write(updated(each) if each.textgrid == listing.textgrid else each for each in listed_now)

    def _grid(self, listing: Listing) -> Grid:
        path = self.folder / listing.textgrid
        if not path.resolve().is_relative_to(self.folder.resolve()):
            raise InputError(f"it is a link that leads out of {self.folder}")
        return Grid(path)


def _speaker_entry(grid: Grid, phone_tier: str) -> dict[str, Any]:
    prefix = phone_tier.removesuffix("phones")
    return {
        "name": prefix.removesuffix(" - ") or None,
        "tierNames": {kind: prefix + kind for kind in ("words", "moras", "phones")},
        "phones": [cell | {"certainty": None, "startCertainty": None} for cell in cells(grid.intervals(phone_tier))],
        "moras": cells(entry for entry in grid.intervals(phone_tier, "moras") if entry[2]),
        "words": cells(entry for entry in grid.intervals(phone_tier, "words") if entry[2]),
    }


def _followed(place: Place, before: Grid, after: Grid, right: Collection[Place]) -> Place:
    """A place follows its phoneme through corrections, so that it is still found when its neighbour has changed."""
    if (index := before.find(place)) is None:
        return place
    old_start, _, old_label = before.intervals(place.tier)[index]
    start, end, label = after.intervals(place.tier)[index]
    moved = replace(place, start=start, end=end, label=label)
    if start != old_start if place.kind == "boundary" else label != old_label:
        return replace(moved, reviewed="corrected")
    return replace(moved, reviewed="right") if place in right and not place.reviewed else moved
