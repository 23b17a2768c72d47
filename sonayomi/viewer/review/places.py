"""The places that are worth a person's time, and which of them a corpus keeps."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import printable
from sonayomi.annotations.formats.tiers import by_speaker, tier_name
from sonayomi.results import Reading

Kind: TypeAlias = Literal["boundary", "label"]
Verdict: TypeAlias = Literal["right", "corrected"]

KINDS: tuple[Kind, ...] = ("boundary", "label")
LISTED_BELOW_CERTAINTY = 0.7
MOST_OPEN_OF_A_KIND = 2000  # a few days' work


@dataclass(frozen=True, kw_only=True)
class Place:
    """A phoneme's start or its label. The times are in seconds, and as the TextGrid has them."""

    kind: Kind
    tier: str
    label: str
    start: float
    end: float
    certainty: float
    heard: str | None = None
    reviewed: Verdict | None = None


@dataclass(frozen=True, kw_only=True)
class Run:
    """How a recording was read, so that it can be read again for the explanations. The names are the options'."""

    command: Literal["align", "recognize"]
    language: str
    integration: str | None = None
    acoustic_model: str | None = None
    channel: int | None = None
    symbols: str | None = None
    text: str | None = None
    phonemes: str | None = None
    tier: list[str] | None = None
    phonemic: bool = False
    stress: bool = False
    dictionary_forms: bool = False
    transcript: str | None = None
    dictionary: str | None = None
    letters: str | None = None


@dataclass(frozen=True, kw_only=True)
class Listing:
    """One TextGrid's places. Its paths, and those of its run, start from the output folder.

    `channels` has those that were found for the speakers, by their tiers of phones. Older lists do not say.
    """

    textgrid: str
    audio: str
    run: Run
    places: tuple[Place, ...]
    channels: dict[str, int] | None = None


def channels_by_tier(reading: Reading) -> dict[str, int]:
    return {
        tier_name(name, "phones"): speaker.channel
        for name, own in by_speaker(reading).items()
        for speaker in own.speakers
        if speaker.channel
    }


def uncertain_places(reading: Reading) -> Iterator[Place]:
    for speaker, own in by_speaker(reading).items():
        for index, each in enumerate(own.phonemes):
            boundary = Place(
                kind="boundary",
                tier=tier_name(speaker, "phones"),
                label=printable(each.phoneme),
                start=each.start,
                end=each.end,
                certainty=round(each.start_certainty, 4),
            )
            if index and each.start_certainty < LISTED_BELOW_CERTAINTY:
                yield boundary
            if each.phoneme != PAUSE and each.certainty < LISTED_BELOW_CERTAINTY:
                yield replace(boundary, kind="label", certainty=round(each.certainty, 4), heard=each.heard)


def with_earlier_verdicts(listing: Listing, earlier: Listing) -> Listing:
    """A TextGrid that is written anew loses its corrections, but what a person approved is right if it comes again."""

    def identity(place: Place) -> tuple[Kind, str, str, float]:
        return place.kind, place.tier, place.label, place.start

    approved = {identity(place) for place in earlier.places if place.reviewed}
    places = (replace(place, reviewed="right") if identity(place) in approved else place for place in listing.places)
    return replace(listing, places=tuple(places))


def open_places(listings: Iterable[Listing]) -> list[Place]:
    """Those that nobody has reviewed, least certain first."""
    places = (place for listing in listings for place in listing.places if not place.reviewed)
    return sorted(places, key=lambda place: place.certainty)


def least_certain(listings: list[Listing]) -> list[Listing]:
    """Keep what was reviewed, and a bounded number of the rest. A TextGrid with nothing left is dropped."""
    waiting = open_places(listings)
    by_kind = ([place for place in waiting if place.kind == kind] for kind in KINDS)
    kept_ids = {id(place) for places in by_kind for place in places[:MOST_OPEN_OF_A_KIND]}
    trimmed = (
        replace(listing, places=tuple(place for place in listing.places if place.reviewed or id(place) in kept_ids))
        for listing in listings
    )
    return [listing for listing in trimmed if listing.places]
