"""A result's tiers after a speaker is renamed, or a turn is given to another."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from rule_server.for_clients import PAUSE
from sonayomi.annotations.editing.speaker_tiers import Reassignment
from sonayomi.annotations.formats.tiers import Entry, tier_name
from sonayomi.corpus.tier_diff import tiled
from sonayomi.transcript import Tier, Transcript, Utterance
from sonayomi_wire.errors import InputError

Tiers: TypeAlias = dict[str, Tier]

KINDS = ("words", "moras", "phones", "doubts")
_MOST_OVERLAP_SECONDS = 0.2


def speakers_of(transcript: Transcript) -> list[str | None]:
    return list(dict.fromkeys(each.speaker for each in transcript.utterances))


def tier_of(transcript: Transcript, speaker: str | None, kind: str) -> str:
    """A lone speaker's tiers do not bear the name."""
    return tier_name(speaker if len(speakers_of(transcript)) > 1 else None, kind)


def _middle(entry: Entry) -> float:
    return (entry[0] + entry[1]) / 2


def _is_among(phone: Entry, words: Sequence[Entry]) -> bool:
    index = bisect_left(words, _middle(phone), key=lambda word: word[1])
    return index < len(words) and words[index][0] <= _middle(phone)


def _distance_seconds(turn: Utterance, seconds: float) -> float:
    return max(0.0, turn.start - seconds, seconds - turn.end)


def nearest_turn(turns: Sequence[Utterance], seconds: float) -> Utterance:
    """`turns` are one speaker's, in order of time."""
    index = bisect_left(turns, seconds, key=lambda turn: turn.start)
    return min(turns[max(0, index - 1) : index + 1], key=lambda turn: _distance_seconds(turn, seconds))


@dataclass(frozen=True, kw_only=True)
class SpeakerMove:
    """One change of a transcript. It is made alike in the result and in its record, so their differences stay."""

    before: Transcript
    after: Transcript
    change: Reassignment

    @property
    def new_names(self) -> dict[str, str]:
        """For each tier of a speaker who remains, or who is only renamed."""
        successors = {name: name for name in speakers_of(self.before) if name in speakers_of(self.after)}
        if self.change.is_renaming:
            successors[self.change.speaker] = self.change.name
        return {
            tier_of(self.before, old, kind): tier_of(self.after, new, kind)
            for old, new in successors.items()
            for kind in KINDS
        }

    def source(self, kind: str) -> str:
        return tier_of(self.before, self.change.speaker, kind)

    def target(self, kind: str) -> str:
        return tier_of(self.after, self.change.name, kind)

    def spans(self, tiers: Mapping[str, Tier]) -> list[tuple[float, float]]:
        """From the first sound of each turn that moves to its last. A word is the nearest turn's, as a whole."""
        if self.change.is_renaming:
            return []
        own = [each for each in self.before.utterances if each.speaker == self.change.speaker]
        words: dict[Utterance, list[Entry]] = {turn: [] for turn in self.change.turns}
        written = _spoken(tiers.get(self.source("words")))
        unwritten = [phone for phone in _spoken(tiers.get(self.source("phones"))) if not _is_among(phone, written)]
        for entry in sorted(written + unwritten):
            words.get(nearest_turn(own, _middle(entry)), []).append(entry)
        return [(each[0][0], each[-1][1]) for each in words.values() if each]

    def applied_to(self, tiers: Mapping[str, Tier]) -> tuple[Tiers, bool]:
        """The new tiers, and whether the moved words had to be cut short to fit between the other speaker's."""
        names = self.new_names
        gone = {self.source(kind) for kind in KINDS} - names.keys()
        if taken := (set(names.values()) | {self.target("phones")}) & (tiers.keys() - names.keys() - gone):
            raise InputError(f"it has another tier named {min(taken)!r}")
        new = {names.get(key, key): replace(tier, name=names.get(key, tier.name)) for key, tier in tiers.items()}
        if self.change.is_renaming:
            return new, False
        for name in gone - set(names.values()):
            new.pop(name, None)
        spans = self.spans(tiers)
        rooms = [self._room(span, _spoken(new.get(self.target("phones")))) for span in spans]
        for kind in KINDS:
            if (source := tiers.get(self.source(kind))) is None:
                continue
            target = new.get(self.target(kind), Tier(name=self.target(kind), entries=(), has_points=source.has_points))
            moved = [entry for room in rooms for entry in _cut_to(source, room)]
            new[target.name] = _filled(target, [*_outside(target, rooms, keeps_points=True), *moved], like=source)
            if self.source(kind) not in gone:
                name = names[self.source(kind)]
                new[name] = _filled(new[name], _outside(source, spans, keeps_points=False), like=source)
        for name in (names.get(self.source("doubts"), ""), self.target("doubts")):
            if name in new and not new[name].entries and (name not in tiers or tiers[name].entries):
                del new[name]  # as a result has no such tier for a speaker without doubts
        return new, rooms != spans

    def _room(self, span: tuple[float, float], theirs: list[Entry]) -> tuple[float, float]:
        """Two speakers' words may overlap a little where one takes over, and then the moved ones give way."""
        start, end = span
        middle = (start + end) / 2
        overlapping = [entry for entry in theirs if entry[0] < end and entry[1] > start]
        first = max([start, *(entry[1] for entry in overlapping if _middle(entry) < middle)])
        last = min([end, *(entry[0] for entry in overlapping if _middle(entry) >= middle)])
        if last <= first or (first - start) + (end - last) > _MOST_OVERLAP_SECONDS:
            raise InputError(f"{self.change.name} is already speaking at {max(start, overlapping[0][0]):.2f} s")
        return first, last


def _spoken(tier: Tier | None) -> list[Entry]:
    if tier is None:
        return []
    return [entry for entry in tier.entries if entry[2] != PAUSE or not tier.name.endswith("phones")]


def _cut_to(tier: Tier, span: tuple[float, float]) -> list[Entry]:
    first, last = span
    if tier.has_points:
        return [entry for entry in tier.entries if first <= entry[0] < last]
    cut = ((max(start, first), min(end, last), text) for start, end, text in _spoken(tier))
    return [entry for entry in cut if entry[0] < entry[1]]


def _outside(tier: Tier, spans: Iterable[tuple[float, float]], *, keeps_points: bool) -> list[Entry]:
    if tier.has_points and keeps_points:
        return list(tier.entries)
    entries = _spoken(tier)
    for first, last in spans:
        if tier.has_points:
            entries = [entry for entry in entries if not first <= entry[0] < last]
            continue
        earlier = [(start, min(end, first), text) for start, end, text in entries if start < first]
        later = [(max(start, last), end, text) for start, end, text in entries if end > last]
        entries = earlier + later
    return entries


def _filled(tier: Tier, entries: list[Entry], *, like: Tier) -> Tier:
    """Phones have a pause in each gap."""
    if like.name.endswith("phones") and like.entries:
        return replace(tier, entries=tuple(tiled(sorted(entries), like.entries[-1][1])))
    return replace(tier, entries=tuple(sorted(entries)))
