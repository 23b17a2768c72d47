"""A reading as a Praat TextGrid."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from sonayomi.annotations.explaining import doubt_text, printable
from sonayomi.annotations.formats.measure_tiers import measured_tiers
from sonayomi.annotations.formats.tiers import (
    Entry,
    aligned_tiers,
    all_points,
    blank_intervals,
    by_speaker,
    chosen_tiers,
    kept_tiers,
    tier_name,
)
from sonayomi.results import Doubt, Reading
from sonayomi.transcript import Tier

_BEYOND_BOUNDARY_SECONDS = 0.001  # a boundary at the grid's very edge would be none


def _doubt_tier(name: str, doubts: Iterable[Doubt]) -> Tier:
    """Points, because a doubt may have no length. Those that start together share one."""
    texts: dict[float, list[str]] = {}
    for doubt in doubts:
        texts.setdefault(doubt.start, []).append(doubt_text(doubt))
    points = tuple((at, at, "; ".join(texts[at])) for at in sorted(texts))
    return Tier(name=name, entries=points, has_points=True)


def _doubt_tiers(reading: Reading) -> list[Tier]:
    by_name: dict[str, list[Doubt]] = {}
    for doubt in reading.doubts:
        by_name.setdefault(tier_name(doubt.speaker, "doubts"), []).append(doubt)
    return [_doubt_tier(name, doubts) for name, doubts in by_name.items()]


def as_textgrid(reading: Reading, *, only_tiers: Sequence[str] = ()) -> str:
    ours: list[Tier] = []
    if only_tiers:
        for speaker, own in by_speaker(reading).items():
            ours += chosen_tiers(speaker, own, only_tiers, _doubt_tier("doubts", own.doubts))
        return textgrid_text(ours, least_end=reading.duration)
    for speaker, own in by_speaker(reading).items():
        ours += aligned_tiers(speaker, own) + measured_tiers(speaker, own)
    ours += _doubt_tiers(reading)
    return textgrid_text(kept_tiers(reading, {tier.name for tier in ours}, exactly=True) + ours)


def textgrid_text(tiers: Sequence[Tier], *, least_end: float = 0.0) -> str:
    """Praat's long form. A transcript may start before the audio or run on past it, and none of it is lost."""
    times = [time for tier in tiers for start, end, _ in tier.entries for time in (start, end)]
    times += [time for tier in tiers if tier.has_points for time in tier.unlabelled]
    first = min([0.0, *times])
    last = max([least_end, *times])
    for time in (time for tier in tiers if not tier.has_points for time in tier.unlabelled):
        first = time - _BEYOND_BOUNDARY_SECONDS if time < first else first
        last = time + _BEYOND_BOUNDARY_SECONDS if time > last else last
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', ""]
    lines += _fields(0, xmin=first, xmax=last)
    lines += ["tiers? <exists> ", *_fields(0, size=len(tiers)), "item []: "]
    for number, tier in enumerate(tiers, start=1):
        kind = "TextTier" if tier.has_points else "IntervalTier"
        lines += [f"    item [{number}]:", *_fields(2, **{"class": kind}, name=tier.name, xmin=first, xmax=last)]
        lines += _point_lines(tier) if tier.has_points else _interval_lines(tier, first, last)
    return "\n".join(lines) + "\n"


def _point_lines(tier: Tier) -> Iterator[str]:
    points = all_points(tier)
    yield f"        points: size = {len(points)} "
    for number, (time, _, text) in enumerate(points, start=1):
        yield f"        points [{number}]:"
        yield from _fields(3, number=time, mark=text)


def _interval_lines(tier: Tier, first: float, last: float) -> Iterator[str]:
    intervals: list[Entry] = []
    reached = first
    for start, end, text in tier.entries:
        if start > reached:
            intervals += blank_intervals(tier, reached, start)
            reached = start
        if end > reached:  # of two intervals that start together, Praat would keep only one
            intervals.append((reached, end, text))
            reached = end
    intervals += blank_intervals(tier, reached, last)
    if not intervals:
        intervals.append((reached, last, ""))
    yield f"        intervals: size = {len(intervals)} "
    for number, (start, end, text) in enumerate(intervals, start=1):
        yield f"        intervals [{number}]:"
        yield from _fields(3, xmin=start, xmax=end, text=text)


def _fields(depth: int, **values: str | float) -> list[str]:
    return [f"{'    ' * depth}{name} = {_written(value)} " for name, value in values.items()]


def _written(value: str | float) -> str:
    """Numbers have every digit and no exponent, which other programs' readers stumble on."""
    if isinstance(value, str):
        return '"' + printable(value).replace('"', '""') + '"'
    return format(Decimal(repr(float(value))), "f").removesuffix(".0")
