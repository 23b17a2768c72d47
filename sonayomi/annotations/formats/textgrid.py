"""A reading as a Praat TextGrid."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from sonayomi.annotations.explaining import doubt_text, printable
from sonayomi.annotations.formats.measure_tiers import measured_tiers
from sonayomi.annotations.formats.tiers import Entry, aligned_tiers, by_speaker, kept_tiers, tier_name
from sonayomi.results import Reading
from sonayomi.transcript import Tier


def _doubt_tiers(reading: Reading) -> list[Tier]:
    """Points, because a doubt may have no length. Those that start together share one."""
    texts: dict[str, dict[float, list[str]]] = {}
    for doubt in reading.doubts:
        at_times = texts.setdefault(tier_name(doubt.speaker, "doubts"), {})
        at_times.setdefault(doubt.start, []).append(doubt_text(doubt))
    tiers = []
    for name, at_times in texts.items():
        points = tuple((at, at, "; ".join(at_times[at])) for at in sorted(at_times))
        tiers.append(Tier(name=name, entries=points, has_points=True))
    return tiers


def as_textgrid(reading: Reading) -> str:
    ours: list[Tier] = []
    for speaker, own in by_speaker(reading).items():
        ours += aligned_tiers(speaker, own) + measured_tiers(speaker, own)
    ours += _doubt_tiers(reading)
    return textgrid_text(kept_tiers(reading, {tier.name for tier in ours}, exactly=True) + ours)


def textgrid_text(tiers: Sequence[Tier]) -> str:
    """Praat's long form. A transcript may start before the audio or run on past it, and none of it is lost."""
    times = [time for tier in tiers for start, end, _ in tier.entries for time in (start, end)]
    first, last = min([0.0, *times]), max([0.0, *times])
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', ""]
    lines += _fields(0, xmin=first, xmax=last)
    lines += ["tiers? <exists> ", *_fields(0, size=len(tiers)), "item []: "]
    for number, tier in enumerate(tiers, start=1):
        kind = "TextTier" if tier.has_points else "IntervalTier"
        lines += [f"    item [{number}]:", *_fields(2, **{"class": kind}, name=tier.name, xmin=first, xmax=last)]
        lines += _point_lines(tier) if tier.has_points else _interval_lines(tier, first, last)
    return "\n".join(lines) + "\n"


def _point_lines(tier: Tier) -> Iterator[str]:
    yield f"        points: size = {len(tier.entries)} "
    for number, (time, _, text) in enumerate(tier.entries, start=1):
        yield f"        points [{number}]:"
        yield from _fields(3, number=time, mark=text)


def _interval_lines(tier: Tier, first: float, last: float) -> Iterator[str]:
    intervals: list[Entry] = []
    reached = first
    for start, end, text in tier.entries:
        if start > reached:
            intervals.append((reached, start, ""))
            reached = start
        if end > reached:  # of two intervals that start together, Praat would keep only one
            intervals.append((reached, end, text))
            reached = end
    if reached < last or not intervals:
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
