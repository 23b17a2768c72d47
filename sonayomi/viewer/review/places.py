"""The places that are worth a person's time, and which of them a corpus keeps."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal, TypeAlias

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import doubt_text, printable
from sonayomi.annotations.formats.tiers import by_speaker, tier_name
from sonayomi.corpus.edits import Approval
from sonayomi.results import Reading

Kind: TypeAlias = Literal["word", "boundary", "label"]
Verdict: TypeAlias = Literal["right", "corrected"]

KINDS: tuple[Kind, ...] = ("word", "boundary", "label")
LISTED_BELOW_CERTAINTY = 0.7
MOST_OPEN_OF_A_KIND = 2000  # a few days' work
_WORDS_LISTED_BELOW_CERTAINTY = 0.8
_DOUBTS_OF_WORDS = ("mismatch", "not-spoken", "not-written", "not-aligned", "unknown-word")


@dataclass(frozen=True, kw_only=True)
class Place:
    """A phoneme's start, its label, or a word that a model wrote. The times are in seconds, as the TextGrid has them.

    A word's `tier` is its speaker's tier of phones. Its `label` is empty where speech may have no words.
    """

    kind: Kind
    tier: str
    label: str
    start: float
    end: float
    certainty: float
    heard: str | None = None
    doubt: str | None = None
    reviewed: Verdict | None = None

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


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
        if reading.given and reading.given.model:
            yield from _doubtful_words(tier_name(speaker, "phones"), own)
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


def _doubtful_words(tier: str, own: Reading) -> Iterator[Place]:
    """A word is as certain as its phonemes are on average. Where a doubt has no word, the certainty is 0."""
    doubts = [replace(doubt, speaker=None) for doubt in own.doubts if doubt.kind in _DOUBTS_OF_WORDS]
    phonemes = [each for each in own.phonemes if each.phoneme != PAUSE]
    starts = [each.start for each in phonemes]
    placed = set()
    for word in own.words:
        sounds = phonemes[bisect_left(starts, word.start) : bisect_left(starts, word.end)]
        certainty = fmean(each.certainty for each in sounds) if sounds else 0.0
        doubt = next((each for each in doubts if each.start <= (word.start + word.end) / 2 < each.end), None)
        placed.add(doubt)
        if doubt or certainty < _WORDS_LISTED_BELOW_CERTAINTY:
            yield Place(
                kind="word",
                tier=tier,
                label=printable(word.text),
                start=word.start,
                end=word.end,
                certainty=round(certainty, 4),
                doubt=doubt_text(doubt) if doubt else None,
            )
    for doubt in doubts:
        if doubt not in placed:
            middle = (doubt.start + doubt.end) / 2
            label = next((printable(word.text) for word in own.words if word.start <= middle < word.end), "")
            text = doubt_text(doubt)
            yield Place(kind="word", tier=tier, label=label, start=doubt.start, end=doubt.end, certainty=0, doubt=text)


def with_earlier_verdicts(listing: Listing, earlier: Listing) -> Listing:
    """A TextGrid that is written anew loses its corrections, but what a person approved is right if it comes again."""

    def identity(place: Place) -> tuple[Kind, str, str, float]:
        return place.kind, place.tier, place.label, place.start

    approved = {identity(place) for place in earlier.places if place.reviewed}
    places = (replace(place, reviewed="right") if identity(place) in approved else place for place in listing.places)
    return replace(listing, places=tuple(places))


def approvals_among(places: Iterable[Place]) -> list[Approval]:
    """That a word is right says nothing of its phonemes."""
    return [
        Approval(place.kind, place.tier, (place.start, place.end, place.label))
        for place in places
        if place.reviewed and place.kind != "word"
    ]


def not_among(places: Iterable[Place], reviewed: Sequence[Place]) -> list[Place]:
    """A word that was reviewed is the same one if a new alignment has moved it a little."""
    known = {(each.kind, each.tier, each.label, each.start) for each in reviewed}
    words = [each for each in reviewed if each.kind == "word"]

    def is_known(place: Place) -> bool:
        if place.kind != "word":
            return (place.kind, place.tier, place.label, place.start) in known
        namesakes = (each for each in words if (each.tier, each.label) == (place.tier, place.label))
        return any(each.start <= place.middle <= each.end for each in namesakes)

    return [place for place in places if not is_known(place)]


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
