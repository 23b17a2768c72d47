"""Finds what a person changed in a result, by comparing it with its record."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from rule_server.for_clients import PAUSE
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.corpus.records import Fixed, Record
from sonayomi.corpus.result_tiers import entries_of, read_result_tiers
from sonayomi.corpus.tier_diff import are_same, blocks, index_at, is_same_entry, is_same_time, plain, tiled
from sonayomi.corpus.unrecorded import presumed_record
from sonayomi.corrections import Corrections, ReviewedPhoneme
from sonayomi.results import Interval
from sonayomi.transcript import Tier


class Approval(NamedTuple):
    """A phoneme whose start or label a person has reviewed."""

    kind: Literal["boundary", "label"]
    tier: str
    entry: Entry


class WordEdit(NamedTuple):
    """Words or moras that were retyped, split, joined, added or removed in their tier."""

    was: tuple[Entry, ...]
    now: tuple[Entry, ...]


class Loss(NamedTuple):
    """A correction that a new result does not have."""

    tier: str
    seconds: float
    what: str
    reason: str


@dataclass(kw_only=True)
class SpeakerEdits:
    """One speaker's phones as a person left them, with the indices of those whose start or label they set."""

    tier: str
    speaker: str | None
    phones: list[Entry]
    starts: set[int] = field(default_factory=set)
    labels: set[int] = field(default_factory=set)
    words: list[Entry] = field(default_factory=list)  # as the machine spelled them, at today's times
    word_edits: list[WordEdit] = field(default_factory=list)
    mora_edits: list[WordEdit] = field(default_factory=list)
    word_marks: tuple[float, ...] = ()  # boundaries between two empty intervals of the words

    @property
    def has_corrections(self) -> bool:
        return bool(self.starts or self.labels or self.word_edits or self.mora_edits or self.word_marks)

    def tier_of(self, kind: str) -> str:
        return self.tier.removesuffix("phones") + kind

    def word_at(self, index: int) -> str:
        """The word that holds that phone, or nothing."""
        word = _word_holding(self.words, self.phones[index])
        return word[2] if word else ""

    def with_words(self, words: Iterable[Entry]) -> "SpeakerEdits":
        return replace(self, words=_without_overlaps(words))


@dataclass(kw_only=True)
class Edits:
    """All that a person did to one result. It is false if they did nothing."""

    speakers: list[SpeakerEdits] = field(default_factory=list)
    added_tiers: list[Tier] = field(default_factory=list)
    changed_tiers: list[Tier] = field(default_factory=list)  # copies of the transcript's, and doubts
    losses: list[Loss] = field(default_factory=list)  # what no alignment could take

    def __bool__(self) -> bool:
        has_corrections = any(own.has_corrections for own in self.speakers)
        return has_corrections or bool(self.added_tiers or self.changed_tiers or self.losses)

    def corrections(self) -> Corrections | None:
        """For `Client.align`. None if no start or label is fixed."""
        if not any(own.starts or own.labels for own in self.speakers):
            return None
        phonemes = [
            ReviewedPhoneme(
                phoneme=label,
                start=start,
                end=end,
                speaker=own.speaker,
                is_start_fixed=index in own.starts,
                is_label_fixed=index in own.labels,
            )
            for own in self.speakers
            for index, (start, end, label) in enumerate(own.phones)
        ]
        words = [
            Interval(text=text, start=start, end=end, speaker=own.speaker)
            for own in self.speakers
            for start, end, text in own.words
        ]
        return Corrections(phonemes=tuple(phonemes), words=tuple(words))


def find_edits(
    result: Path,
    record: Record | None,
    approvals: Iterable[Approval] = (),
    *,
    audio: Path | None = None,
    fresh: Record | None = None,
) -> Edits:
    """The corrections in a TextGrid, an ELAN file or a .lab file, with those that earlier updates carried into it.

    Without a record nothing tells a person's work from the machine's, so every start and label counts as theirs,
    unless `fresh`, the record of an alignment without corrections, has it too. `audio` places an ELAN file's times.
    """
    made = record or fresh
    tiers = read_result_tiers(result, made.language if made else None, audio)
    approved = list(approvals)
    known = record or presumed_record(result, tiers, fresh)
    edits = Edits()
    ours = set()
    for name, speaker in known.speakers.items():
        prefix = name.removesuffix("phones")
        ours |= {prefix + kind for kind in ("phones", "words", "moras")}
        own = _speaker_edits(name, speaker, tiers, known, edits.losses)
        _add_approvals(own, (each for each in approved if each.tier == name))
        own.starts.discard(0)
        edits.speakers.append(own)
    for name, tier in tiers.items():
        if name not in known.tiers:
            edits.added_tiers.append(tier)
        elif name not in ours and _is_changed(tier, known.tiers[name]):
            edits.changed_tiers.append(tier)
    return edits


def _is_changed(tier: Tier, written: Tier) -> bool:
    if tier.name.endswith("doubts"):  # removing a doubt only ticks it off
        return any(not any(is_same_entry(entry, each) for each in written.entries) for entry in tier.entries)
    return not are_same(written.entries, tier.entries) or not _are_same_times(written.unlabelled, tier.unlabelled)


def _are_same_times(first: Sequence[float], second: Sequence[float]) -> bool:
    return len(first) == len(second) and all(map(is_same_time, first, second))


def _speaker_edits(
    name: str, speaker: str | None, tiers: Mapping[str, Tier], record: Record, losses: list[Loss]
) -> SpeakerEdits:
    end_seconds = max((end for _, end, _ in entries_of(record.tiers, name)), default=0.0)
    written = tiled(entries_of(record.tiers, name), end_seconds)
    own = SpeakerEdits(tier=name, speaker=speaker, phones=list(written))
    if name in tiers:
        own.phones = tiled(tiers[name].entries, end_seconds)
        starts = [start for start, _, _ in own.phones]
        for start, _, label in tiers[name].entries:
            index = index_at(starts, max(start, 0.0))
            if label != PAUSE and (index is None or own.phones[index][2] != label):
                losses.append(Loss(name, start, f"the phoneme {label!r}", "it is outside the recording or overlaps"))
    words = entries_of(record.tiers, own.tier_of("words")) or entries_of(record.words, name)
    indices = _compare_phones(own, written, words, record.fixed.get(name, Fixed()))
    edges = _Edges(own, written, indices, losses)
    for kind in ("words", "moras"):
        tier = own.tier_of(kind)
        if tier in tiers and tier in record.tiers:
            _compare_spans(own, kind, record.tiers[tier].entries, tiers[tier].entries, edges)
    if own.tier_of("words") in tiers.keys() & record.tiers.keys():
        own.word_marks = tiers[own.tier_of("words")].unlabelled
    own.words = _without_overlaps(edges.followed(word) for word in words)
    return own


def _compare_phones(own: SpeakerEdits, written: list[Entry], words: Sequence[Entry], fixed: Fixed) -> list[int]:
    """Mark what differs or was fixed before. Return the index of the phone in each written one's place."""
    written_starts = [start for start, _, _ in written]
    fixed_starts = {index_at(written_starts, time) for time in fixed.starts}
    fixed_labels = {index_at(written_starts, time) for time in fixed.labels}
    indices: list[int] = []
    for old, new, is_same_text in blocks(written, own.phones):
        indices += [min(new.start + offset, new.stop) for offset in range(len(old))]
        if len(old) != len(new):
            own.starts.update([*new, new.stop])
        elif old.start in fixed_starts or not is_same_time(written_starts[old.start], own.phones[new.start][0]):
            own.starts.add(new.start)
        if not is_same_text or old.start in fixed_labels:
            own.labels.update(new)
        if len(old) > len(new):
            for removed in old:
                own.labels.update(_neighbours_in_word(own.phones, new, _word_holding(words, written[removed])))
    own.starts.discard(len(own.phones))
    return indices


def _middle(entry: Entry) -> float:
    return (entry[0] + entry[1]) / 2


def _word_holding(words: Sequence[Entry], phone: Entry) -> Entry | None:
    index = bisect_right(words, _middle(phone), key=lambda word: word[0]) - 1
    return words[index] if index >= 0 and _middle(phone) < words[index][1] else None


def _neighbours_in_word(phones: list[Entry], gap: range, word: Entry | None) -> list[int]:
    if word is None:
        return []
    beside = [index for index in (gap.start - 1, gap.stop) if 0 <= index < len(phones)]
    return [index for index in beside if word[0] <= _middle(phones[index]) < word[1]] or beside


class _Edges:
    """Where the written boundaries of the phones now are. Those of words and moras follow them."""

    def __init__(self, own: SpeakerEdits, written: list[Entry], indices: list[int], losses: list[Loss]) -> None:
        self._own = own
        self._written_starts = [start for start, _, _ in written]
        self._indices = indices
        self._starts = [start for start, _, _ in own.phones]
        self.losses = losses

    def _index(self, written_time: float) -> int | None:
        place = index_at(self._written_starts, written_time)
        return None if place is None or self._indices[place] == len(self._starts) else self._indices[place]

    def _now(self, written_time: float) -> float:
        index = self._index(written_time)
        return written_time if index is None else self._starts[index]

    def followed(self, entry: Entry) -> Entry:
        start, end, text = entry
        return self._now(start), self._now(end), text

    def fix(self, time: float) -> bool:
        """Whether a phone starts there."""
        if (index := index_at(self._starts, time)) is not None:
            self._own.starts.add(index)
        return index is not None

    def move(self, tier: str, written_time: float, time: float) -> None:
        """In Praat, a word's edge can be dragged without that of its phone."""
        if is_same_time(written_time, time) or self.fix(time):
            return
        index = self._index(written_time)
        phones = self._own.phones
        if index and is_same_time(phones[index][0], written_time) and phones[index - 1][0] < time < phones[index][1]:
            phones[index - 1] = (phones[index - 1][0], time, phones[index - 1][2])
            phones[index] = (time, *phones[index][1:])
            self._starts[index] = time
            self._own.starts.add(index)
        elif (loss := Loss(tier, time, "the boundary", "the phones have no such boundary")) not in self.losses:
            self.losses.append(loss)


def _compare_spans(own: SpeakerEdits, kind: str, written: Sequence[Entry], now: Sequence[Entry], edges: _Edges) -> None:
    tier = own.tier_of(kind)
    for old, new, is_same_text in blocks(written, now):
        was = tuple(written[index] for index in old)
        typed = tuple(now[index] for index in new)
        if len(was) == len(typed):
            edges.move(tier, was[0][0], typed[0][0])
            edges.move(tier, was[0][1], typed[0][1])
        if is_same_text:
            continue
        changes = own.mora_edits if kind == "moras" else own.word_edits
        changes.append(WordEdit(tuple(map(edges.followed, was)), typed))
        if len(was) != len(typed):  # these come back at their own times, so the phones must not move away
            for start, end, _ in (*map(edges.followed, was), *typed):
                edges.fix(start)
                edges.fix(end)


def _without_overlaps(words: Iterable[Entry]) -> list[Entry]:
    kept: list[Entry] = []
    for start, end, text in words:
        start = max(start, kept[-1][1]) if kept else start
        if end >= start:  # a word of no length is one whose phonemes were all removed
            kept.append((start, end, text))
    return kept


def _add_approvals(own: SpeakerEdits, approvals: Iterable[Approval]) -> None:
    """One whose phoneme has changed since is passed over: that change is the newer correction."""
    starts = [start for start, _, _ in own.phones]
    for kind, _, entry in approvals:
        if kind == "boundary":
            if (index := index_at(starts, entry[0])) is not None:
                own.starts.add(index)
        elif (index := bisect_right(starts, _middle(entry)) - 1) >= 0 and plain(own.phones[index][2]) == plain(
            entry[2]
        ):
            own.labels.add(index)


def fixed_in(phones: Sequence[Entry], own: SpeakerEdits) -> tuple[Fixed, set[int], set[int]]:
    """Where new phones have the person's starts and labels, and the indices of the starts and labels they lack."""
    new_starts = [start for start, _, _ in phones]
    starts = {index: index_at(new_starts, own.phones[index][0]) for index in own.starts}
    matches = {old.start: new.start for old, new, is_same_text in blocks(own.phones, phones) if is_same_text}
    labels = {index: matches.get(index) for index in own.labels}

    def times(found: dict[int, int | None]) -> tuple[float, ...]:
        return tuple(sorted({new_starts[index] for index in found.values() if index is not None}))

    def missing(found: dict[int, int | None]) -> set[int]:
        return {index for index, new_index in found.items() if new_index is None}

    return Fixed(starts=times(starts), labels=times(labels)), missing(starts), missing(labels)
