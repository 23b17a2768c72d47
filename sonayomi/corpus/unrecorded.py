"""Stands in for the record of a result that has none, as those of release 76bf76d have not."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rule_server.for_clients import PAUSE
from sonayomi.annotations.formats.tiers import Entry
from sonayomi.corpus.records import Fixed, Record
from sonayomi.corpus.result_tiers import entries_of, read_result_tiers
from sonayomi.corpus.tier_diff import blocks, is_same_time, overlapping, plain, tiled
from sonayomi.transcript import Tier

_DOUBT = re.compile(r"\d+\.\d\d-\d+\.\d\d s[,:] ")


def presumed_record(result: Path, tiers: Mapping[str, Tier], fresh: Record | None) -> Record:
    """Praat's changes may be older than the review's copy, so that tells only how the words were spelled."""
    speakers = {
        name: name.removesuffix("phones").removesuffix(" - ") or None
        for name, tier in tiers.items()
        if (name == "phones" or name.endswith(" - phones")) and tier.entries and not tier.has_points
    }
    ours = {name.removesuffix("phones") + kind for name in speakers for kind in ("phones", "words", "moras", "doubts")}
    written = {name: tier for name, tier in tiers.items() if name in ours or name == "doubts"}
    for name, tier in written.items():
        if name.endswith("doubts"):  # a person's own note there does not begin as ours do
            written[name] = replace(tier, entries=tuple(each for each in tier.entries if _DOUBT.match(each[2])))
    original = result.with_name(f"{result.name}.original")
    spelled: Mapping[str, Tier] = {}
    if fresh and _has_same_transcript(tiers, fresh, ours):
        spelled = fresh.tiers
    elif result.suffix == ".TextGrid" and original.is_file():
        spelled = read_result_tiers(original)
    for name in written.keys() & spelled.keys():
        if name.endswith(("words", "moras")):
            written[name] = _at_times_of(spelled[name], tiers[name])
    words = _presumed_words(written, fresh)
    fixed = {}
    for name in speakers:
        entries = tiers[name].entries
        end_seconds = max(end for _, end, _ in entries)
        fresh_phones = entries_of(fresh.tiers, name) if fresh else ()
        own_words = entries_of(tiers, name.removesuffix("phones") + "words") or entries_of(words, name)
        fixed[name] = _differing(tiled(entries, end_seconds), tiled(fresh_phones, end_seconds), own_words)
        if fresh and name in fresh.speakers:
            speakers[name] = fresh.speakers[name]
    return Record(made_from={}, tiers=written, speakers=speakers, fixed=fixed, words=words)


def _presumed_words(written: Mapping[str, Tier], fresh: Record | None) -> dict[str, Tier]:
    """A .lab file has no words, so today's stand in for them."""
    words = fresh.words if fresh else {}
    return {name: tier for name, tier in words.items() if name in written}


def _has_same_transcript(tiers: Mapping[str, Tier], fresh: Record, ours: set[str]) -> bool:
    """By the result's copy of it."""

    def texts(entries: Sequence[Entry]) -> list[str]:
        return [plain(text) for _, _, text in entries]

    copies = [name for name in fresh.tiers if name not in ours and not name.endswith(("doubts", "vot", "tones"))]
    return bool(copies) and all(texts(entries_of(tiers, name)) == texts(fresh.tiers[name].entries) for name in copies)


def _differing(phones: list[Entry], fresh: list[Entry], words: Sequence[Entry]) -> Fixed:
    """Where a fresh alignment lacks a phone's label or its start. The other starts of that word must not give way."""
    starts: set[int] = set()
    labels: set[int] = set()
    for old, new, is_same_text in blocks(phones, fresh):
        beside = range(max(0, old.start - 1), min(len(phones), old.stop + 1))
        if not is_same_text:
            labels.update(old or beside)
            starts.update(beside[1:] if old.start else beside)
        elif not is_same_time(phones[old.start][0], fresh[new.start][0]):
            starts.add(old.start)
    for word in {word for index in starts | labels for word in overlapping(words, phones[index])}:
        inside = [bisect_left(phones, phone) for phone in overlapping(phones, word)]
        starts.update(index for index in (*inside, inside[-1] + 1) if index < len(phones))
    return Fixed(
        starts=tuple(phones[index][0] for index in sorted(starts)),
        labels=tuple(phones[index][0] for index in sorted(labels) if phones[index][2] != PAUSE),
    )


def _at_times_of(spelled: Tier, timed: Tier) -> Tier:
    if len(spelled.entries) != len(timed.entries):
        return timed
    pairs = zip(timed.entries, spelled.entries, strict=True)
    return replace(timed, entries=tuple((start, end, text) for (start, end, _), (_, _, text) in pairs))
