"""A reading as a Praat TextGrid."""

from praatio.utilities import textgrid_io

from sonayomi.annotations.explaining import doubt_text, printable
from sonayomi.annotations.formats.tiers import aligned_tiers, by_speaker, kept_tiers, tier_name
from sonayomi.results import Reading
from sonayomi.transcript import Tier


def _doubt_tiers(reading: Reading) -> list[Tier]:
    """Points, because a doubt may have no length. Those that start together share one."""
    texts: dict[str, dict[float, list[str]]] = {}
    for doubt in reading.doubts:
        at_times = texts.setdefault(tier_name(doubt.speaker, "doubts"), {})
        at_times.setdefault(doubt.start, []).append(doubt_text(doubt))
    return [
        Tier(name=name, entries=tuple((at, at, "; ".join(at_times[at])) for at in sorted(at_times)), has_points=True)
        for name, at_times in texts.items()
    ]


def as_textgrid(reading: Reading) -> str:
    ours = [tier for speaker, own in by_speaker(reading).items() for tier in aligned_tiers(speaker, own)]
    ours += _doubt_tiers(reading)
    tiers = kept_tiers(reading, {tier.name for tier in ours}) + ours
    # A transcript may run on past the audio, and none of it is to be lost.
    extent = {"xmin": 0, "xmax": max((end for tier in tiers for _, end, _ in tier.entries), default=0.0)}
    items = []
    for tier in tiers:
        entries = [(start, end, printable(text)) for start, end, text in tier.entries]
        if tier.has_points:
            content = {"class": "TextTier", "entries": [(time, text) for time, _, text in entries]}
        else:
            content = {"class": "IntervalTier", "entries": entries}
        items.append({"name": tier.name, **content, **extent})
    return str(textgrid_io.getTextgridAsStr({"tiers": items, **extent}, "long_textgrid", includeBlankSpaces=True))
