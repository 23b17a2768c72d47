"""Aligns the stretch around a retyped word again, and keeps what a person has set there."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from rule_server.for_clients import PAUSE
from signal_server.for_viewing import Floats
from sonayomi.annotations.editing.originals import original_of
from sonayomi.annotations.editing.rewording import Rewording
from sonayomi.annotations.explaining import doubt_text, on_one_line, printable
from sonayomi.corpus.edits import find_edits
from sonayomi.corpus.records import DamagedRecordError, Record, read_record
from sonayomi.corpus.result_tiers import read_result_tiers
from sonayomi.corpus.tier_diff import index_at
from sonayomi.corrections import Corrections
from sonayomi.results import Interval, Reading
from sonayomi.viewer.review.checking import checked
from sonayomi.viewer.review.drafts import Cell, Stretch, cells_by_kind
from sonayomi.viewer.review.places import Listing, approvals_among
from sonayomi_wire.errors import InputError

RATE_HZ = 16000
Align: TypeAlias = Callable[[Floats, str, Corrections], Reading]  # samples at RATE_HZ, and their text

_REACH_SECONDS = 0.5  # how far into a pause a retyped word may move
_ADDED_REACH_SECONDS = 1.0  # and an added one, from where the person clicked
_CONTEXT_PAUSE_SECONDS = 0.3
_FRAMES_A_SECOND = 100
_WORDS_THAT_PLACE_IT = 12  # on each side, to find the word in the transcript
_DIGITS = 6


@dataclass(frozen=True, kw_only=True)
class _Typed:
    """The text for the word at this time, or for the gap there."""

    tier: str
    text: str
    seconds: float


@dataclass(frozen=True, kw_only=True)
class _Side:
    """What is aligned on one side of the word. Only the nearer of its words may move."""

    words: list[Cell]  # the nearest first
    free_seconds: float  # how far things may move
    heard_seconds: float  # how far the aligner listens


class Realignment:
    """The word's neighbours keep their phonemes, and may move. One more word on each side is context, and stays."""

    def __init__(self, request: Any) -> None:
        self._typed = checked(_Typed, request)
        self.phone_tier = self._typed.tier
        tiers = cells_by_kind(request["now"])
        self._phones = tiers["phones"]
        self._has_moras = bool(tiers["moras"])
        seconds = self._typed.seconds
        self._preceding = [word for word in tiers["words"] if word.end <= seconds]
        self._following = [word for word in tiers["words"] if word.start > seconds]
        gap = Cell(text="", start=seconds, end=seconds)
        self._word = next((word for word in tiers["words"] if word.start <= seconds < word.end), gap)
        self._text = on_one_line(self._typed.text)
        if not self._phones[0].start <= seconds < self._phones[-1].end:
            raise InputError("that time is outside the recording")

    def hold_saved_corrections(self, textgrid: Path, listing: Listing) -> None:
        """The page knows only of those that it has not saved."""
        approvals = approvals_among(listing.places)
        starts = [cell.start for cell in self._phones]
        for own in find_edits(textgrid, _record_of(textgrid, self.phone_tier), approvals).speakers:
            if own.tier != self.phone_tier:
                continue
            for indices, flag in ((own.starts, "is_start_fixed"), (own.labels, "is_label_fixed")):
                for index in {index_at(starts, own.phones[each][0]) for each in indices}:
                    if index is not None:
                        self._phones[index] = replace(self._phones[index], **{flag: True})  # type: ignore[arg-type]

    def aligned(self, samples: Floats, align: Align) -> dict[str, Any]:
        """A Realigned of page/types.d.ts."""
        reach_seconds = _REACH_SECONDS if self._word.text else _ADDED_REACH_SECONDS
        left = _side(self._preceding[:-3:-1], self._word.start, reach_seconds, limit=max(0.0, self._phones[0].start))
        right = _side(self._following[:2], self._word.end, reach_seconds, limit=len(samples) / RATE_HZ)
        free = Stretch(start=left.free_seconds, end=right.free_seconds)
        heard = Stretch(start=left.heard_seconds, end=right.heard_seconds)
        zero = math.floor(heard.start * _FRAMES_A_SECOND + 1e-6) / _FRAMES_A_SECOND  # so the frames are the run's
        text = " ".join([*(word.text for word in left.words[::-1]), self._text, *(word.text for word in right.words)])
        if text.strip():
            excerpt = samples[round(zero * RATE_HZ) : round(heard.end * RATE_HZ)]
            corrections = self._corrections(free, heard, zero, len(excerpt) / RATE_HZ, [*left.words, *right.words])
            reading = align(excerpt, on_one_line(text), corrections)
        else:
            reading = Reading(phonemes=(), spelling="", language="", integration="")
        return self._document(reading, free, zero)

    def _corrections(
        self, free: Stretch, heard: Stretch, zero: float, duration_seconds: float, neighbours: list[Cell]
    ) -> Corrections:
        def shifted(seconds: float) -> float:
            return 0.0 if seconds <= heard.start else min(round(seconds - zero, _DIGITS), duration_seconds)

        phonemes = []
        for cell in self._phones:
            start = shifted(cell.start)
            end = duration_seconds if cell.end >= heard.end else shifted(cell.end)
            if start >= end or cell.start >= heard.end:
                continue
            stays = not free.start < cell.start < free.end
            is_neighbours = any(word.start <= cell.middle < word.end for word in neighbours)
            held = replace(
                cell,
                start=start,
                end=end,
                is_start_fixed=start > 0 and (cell.is_start_fixed or stays),
                is_label_fixed=cell.is_label_fixed or is_neighbours,
            )
            phonemes.append(held.as_phoneme())
        words = sorted([*neighbours, self._word], key=lambda word: word.start)
        intervals = (Interval(text=x.text, start=shifted(x.start), end=shifted(x.end)) for x in words if x.text)
        return Corrections(phonemes=tuple(phonemes), words=tuple(intervals))

    def _document(self, reading: Reading, free: Stretch, zero: float) -> dict[str, Any]:
        overlapping = (cell for cell in self._phones if cell.start < free.end and cell.end > free.start)
        touched = [cell for cell in overlapping if cell.text in (PAUSE, "") or free.holds(cell.middle)]
        if not touched:
            raise InputError("there is no room for a word there")
        stretch = Stretch(start=touched[0].start, end=touched[-1].end)  # with the whole of a pause that it ends in
        known_seconds = [*(cell.start for cell in touched), stretch.end]

        def unshifted(seconds: float) -> float:
            index = index_at(known_seconds, zero + seconds)
            return round(zero + seconds, _DIGITS) if index is None else known_seconds[index]

        def inside(entries: Iterable[tuple[float, float, str]]) -> list[Cell]:
            cells = (Cell(text=printable(text), start=unshifted(a), end=unshifted(b)) for a, b, text in entries)
            kept = (cell for cell in cells if free.holds(cell.middle))
            return [replace(x, start=max(x.start, stretch.start), end=min(x.end, stretch.end)) for x in kept]

        spoken = inside((each.start, each.end, each.phoneme) for each in reading.phonemes if each.phoneme != PAUSE)
        words = inside((each.start, each.end, each.text) for each in reading.words)
        moras = inside((each.start, each.end, each.text) for each in reading.moras if self._has_moras)
        for doubt in reading.doubts:
            if doubt.kind in ("not-spoken", "not-aligned"):
                raise InputError(f"{doubt.text!r} was not heard there, so nothing was changed")
        phones = _with_flags(_with_pauses(spoken, stretch), touched, self._word)
        rewording = Rewording(
            old=self._word.text,
            new=self._text,
            start=self._word.start,
            end=self._word.end,
            preceding=[word.text for word in self._preceding[-_WORDS_THAT_PLACE_IT:]],
            following=[word.text for word in self._following[:_WORDS_THAT_PLACE_IT]],
        )
        doubts = [
            doubt_text(replace(doubt, start=zero + doubt.start, end=zero + doubt.end))
            for doubt in reading.doubts
            if doubt.kind == "unknown-word"
        ]
        return {
            "phones": list(map(asdict, phones)),
            "moras": list(map(asdict, moras)),
            "words": list(map(asdict, words)),
            "rewording": asdict(rewording) | {"stretch": asdict(stretch)},
            "notices": doubts + _lost_notices(touched, phones, self._word),
        }


def _record_of(textgrid: Path, phone_tier: str) -> Record:
    """A result without a record is compared with the copy from before its first review."""
    with suppress(DamagedRecordError):
        if record := read_record(textgrid):
            return record
    first = original_of(textgrid) if original_of(textgrid).is_file() else textgrid
    return Record(made_from={}, tiers=read_result_tiers(first), speakers={phone_tier: None})


def _side(words: Sequence[Cell], edge: float, reach_seconds: float, *, limit: float) -> _Side:
    """From the word's edge towards `limit`, which is the recording's start or end."""
    is_forward = limit > edge

    def near_and_far(word: Cell) -> tuple[float, float]:
        return (word.start, word.end) if is_forward else (word.end, word.start)

    def beyond(seconds: float, distance: float) -> float:
        return min(seconds + distance, limit) if is_forward else max(seconds - distance, limit)

    if not words or abs(near_and_far(words[0])[0] - edge) > reach_seconds:
        return _Side(words=[], free_seconds=beyond(edge, reach_seconds), heard_seconds=beyond(edge, reach_seconds))
    free = near_and_far(words[0])[1]
    if not words[1:] or abs(near_and_far(words[1])[0] - free) > _CONTEXT_PAUSE_SECONDS:
        return _Side(words=[words[0]], free_seconds=free, heard_seconds=beyond(free, _CONTEXT_PAUSE_SECONDS))
    return _Side(words=list(words), free_seconds=free, heard_seconds=near_and_far(words[1])[1])


def _with_pauses(spoken: list[Cell], stretch: Stretch) -> list[Cell]:
    phones = []
    reached = stretch.start
    for cell in spoken:
        if cell.start > reached:
            phones.append(Cell(text=PAUSE, start=reached, end=cell.start))
        phones.append(cell)
        reached = cell.end
    return [*phones, Cell(text=PAUSE, start=reached, end=stretch.end)] if reached < stretch.end else phones


def _with_flags(phones: list[Cell], earlier: list[Cell], word: Cell) -> list[Cell]:
    """The neighbours have the phonemes that they had, so those are counted off from either end."""
    fixed_starts = {cell.start for cell in earlier if cell.is_start_fixed}
    spoken = [cell for cell in phones if cell.text != PAUSE]
    before = [cell for cell in earlier if cell.middle < word.start and cell.text != PAUSE]
    after = [cell for cell in earlier if cell.middle > word.end and cell.text != PAUSE]
    pairs = [*zip(before, spoken, strict=False), *zip(after[::-1], spoken[::-1], strict=False)]
    fixed_labels = {new.start for old, new in pairs if old.is_label_fixed and old.text == new.text}
    return [
        replace(cell, is_start_fixed=cell.start in fixed_starts, is_label_fixed=cell.start in fixed_labels)
        for cell in phones
    ]


def _lost_notices(earlier: list[Cell], phones: list[Cell], word: Cell) -> list[str]:
    starts = {cell.start for cell in phones}
    lost_starts = [cell for cell in earlier if cell.is_start_fixed and cell.start not in starts]
    lost_labels = [cell for cell in earlier if cell.is_label_fixed and word.start <= cell.middle < word.end]
    lost = [f"the start of {cell.text!r} at {cell.start:.4f} s" for cell in lost_starts]
    lost += [f"the label {cell.text!r}" for cell in lost_labels]
    return [f"The new words have no place for what you had set: {', '.join(lost)}. Undo brings it back"] if lost else []
