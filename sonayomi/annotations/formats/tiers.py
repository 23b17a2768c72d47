"""A reading as named tiers, beside those of its transcript. TextGrids, ELAN files and the viewer share them."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise

from rule_server.for_clients import PAUSE
from sonayomi.annotations.explaining import on_one_line, printable
from sonayomi.results import Reading
from sonayomi.transcript import Tier

Entry = tuple[float, float, str]

TIER_KINDS = ("transcript", "words", "moras", "phones", "doubts")

_SHORTEST_SECONDS = 0.001  # ELAN's unit of time
_ROUNDING_SECONDS = 0.01  # by which two programs may differ on where a recording ends


def by_speaker(reading: Reading) -> dict[str | None, Reading]:
    """Each speaker's share by name. With fewer than two speakers, the whole reading under None."""
    if len(reading.speakers) < 2:
        return {None: reading}
    return {speaker.name: reading.of_speaker(speaker.name) for speaker in reading.speakers}


def tier_name(speaker: str | None, kind: str) -> str:
    return f"{on_one_line(speaker)} - {kind}" if speaker else kind


def free_name(wanted: str, taken: Collection[str]) -> str:
    if wanted not in taken:
        return wanted
    numbered = (f"{wanted} ({number})" for number in count(2))
    return next(name for name in numbered if name not in taken)


def name_for_displaced(name: str, taken: Collection[str]) -> str:
    """Scripts look for our tiers by name, so it is the transcript's tier that gives way."""
    return free_name(f"{name} (original)", taken)


def _aligned_entries(own: Reading) -> dict[str, list[Entry]]:
    return {
        "words": [(word.start, word.end, word.text) for word in own.words],
        "moras": [(mora.start, mora.end, mora.text) for mora in own.moras],
        "phones": [(each.start, each.end, each.phoneme) for each in own.phonemes],
    }


def aligned_tiers(speaker: str | None, own: Reading) -> list[Tier]:
    """One speaker's words, moras and phones. An empty tier is left out."""
    kinds = _aligned_entries(own)
    return [Tier(name=tier_name(speaker, kind), entries=tuple(entries)) for kind, entries in kinds.items() if entries]


def chosen_tiers(speaker: str | None, own: Reading, kinds: Sequence[str], doubts: Tier) -> list[Tier]:
    """One speaker's tiers of these kinds. An empty one stays, since other programs count tiers by their places."""
    entries = _aligned_entries(own) | {"transcript": _utterance_entries(speaker, own)}
    tiers = {kind: Tier(name=tier_name(speaker, kind), entries=tuple(each)) for kind, each in entries.items()}
    tiers["doubts"] = replace(doubts, name=tier_name(speaker, "doubts"))
    return [tiers[kind] for kind in kinds]


def _utterance_entries(speaker: str | None, own: Reading) -> list[Entry]:
    """One speaker's utterances on one tier: those that overlap are joined."""
    if not (own.given and own.given.utterances):
        return _spanning_entries(own)
    entries: list[Entry] = []
    for each in sorted(own.given.utterances, key=lambda utterance: utterance.start):
        if speaker is not None and (each.speaker or "") != speaker:
            continue
        start = each.start
        end = max(each.end, start + _SHORTEST_SECONDS)
        text = each.text
        if entries and start < entries[-1][1]:
            start, earlier_end, earlier_text = entries.pop()
            end = max(end, earlier_end)
            text = f"{earlier_text} {text}"
        entries.append((start, end, text))
    return entries


def _spanning_entries(reading: Reading) -> list[Entry]:
    """A transcript without times, from its first phoneme to its last."""
    spoken = [each for each in reading.phonemes if each.phoneme != PAUSE]
    if not spoken or not (text := on_one_line(reading.transcript or "")):
        return []
    return [(min(each.start for each in spoken), max(each.end for each in spoken), text)]


def blank_intervals(tier: Tier, start: float, end: float) -> list[Entry]:
    """A gap between the tier's entries, parted at its unlabelled boundaries."""
    inside = tier.unlabelled[bisect_right(tier.unlabelled, start) : bisect_left(tier.unlabelled, end)]
    return [(first, last, "") for first, last in pairwise([start, *inside, end]) if first < last]


def all_points(tier: Tier) -> list[Entry]:
    """With the unlabelled ones. Praat keeps only one point at a time."""
    blank_times = set(tier.unlabelled) - {time for time, _, _ in tier.entries}
    return sorted([*tier.entries, *((time, time, "") for time in blank_times)], key=lambda entry: entry[0])


def _transcript_tiers(reading: Reading) -> list[Tier]:
    if reading.given and reading.given.tiers:
        return list(reading.given.tiers)
    if reading.given and reading.given.utterances:
        turns: dict[str, list[Entry]] = {}
        for each in reading.given.utterances:
            turns.setdefault(each.speaker or "transcript", []).append((each.start, each.end, each.text))
        return [Tier(name=name, entries=tuple(entries)) for name, entries in turns.items()]
    spanning = _spanning_entries(reading)
    return [Tier(name="transcript", entries=tuple(spanning))] if spanning else []


def _fitted(tier: Tier, duration_seconds: float, exactly: bool) -> Iterator[Entry]:
    for given_start, given_end, text in tier.entries:
        start, end = sorted((given_start, given_end))
        if not exactly:
            start, end = max(0.0, start), max(0.0, end)
        if start < duration_seconds < end <= duration_seconds + _ROUNDING_SECONDS:
            end = duration_seconds
        is_too_short = end == start if exactly else end - start < _SHORTEST_SECONDS
        if is_too_short and not tier.has_points:
            end = start + _SHORTEST_SECONDS
        yield start, end, printable(text)


def _has_room(row: list[Entry], start: float) -> bool:
    if not row:
        return True
    last_start, last_end, _ = row[-1]
    return last_end <= start and last_start < start


def without_overlaps(entries: Iterable[Entry]) -> list[list[Entry]]:
    """Deal entries out to as few rows as hold them, since neither Praat nor ELAN allows overlap within a tier."""
    rows: list[list[Entry]] = [[]]
    for start, end, text in sorted(entries, key=lambda entry: entry[0]):
        with_room = (row for row in rows if _has_room(row, start))
        row = next(with_room, None)
        if row is None:
            row = []
            rows.append(row)
        row.append((start, end, text))
    return rows


def kept_tiers(reading: Reading, our_names: Collection[str], *, exactly: bool = False) -> list[Tier]:
    """The transcript's own tiers or utterances, in a form that can be written beside tiers with our names.

    `exactly` keeps times before zero and intervals under 1 ms, which Praat allows and ELAN does not.
    """
    tiers = _transcript_tiers(reading)
    duration_seconds = reading.duration
    kept = []
    taken = {*our_names, *(on_one_line(tier.name) for tier in tiers)}
    for tier in tiers:
        name = on_one_line(tier.name)
        if name in our_names:
            name = name_for_displaced(name, taken)
        for number, row in enumerate(without_overlaps(_fitted(tier, duration_seconds, exactly))):
            row_name = free_name(name, taken) if number else name
            taken.add(row_name)
            unlabelled = () if number else tuple(sorted(tier.unlabelled))
            kept.append(replace(tier, name=row_name, entries=tuple(row), unlabelled=unlabelled))
    return kept
