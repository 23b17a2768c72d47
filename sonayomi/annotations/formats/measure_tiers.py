"""A measured reading's voice onset times and tones, as tiers."""

from sonayomi.annotations.formats.tiers import Entry, tier_name
from sonayomi.results import Interval, Phoneme, Reading
from sonayomi.transcript import Tier

_SHORTEST_SECONDS = 0.0001  # Praat has no interval without length, which a VOT of zero would be


def vot_entry(stop: Phoneme) -> Entry | None:
    """Between the burst and the start of the voice, whichever comes first."""
    burst_seconds = stop.measures.get("burst_seconds")
    vot_ms = stop.measures.get("vot_ms")
    if burst_seconds is None or vot_ms is None:
        return None
    start, end = sorted((burst_seconds, burst_seconds + vot_ms / 1000))
    text = f"{stop.phoneme} {round(vot_ms)}{'?' * ('vot_ms' in stop.flags)}"
    return round(max(0.0, start), 7), round(max(end, start + _SHORTEST_SECONDS), 7), text


def tone_text(mora: Interval) -> str:
    if mora.tone and mora.dictionary_tone not in (None, mora.tone):
        return f"{mora.tone} (dictionary {mora.dictionary_tone})"
    return mora.tone or ""


def measured_tiers(speaker: str | None, own: Reading) -> list[Tier]:
    """A script can count on `vot` in every measured reading, and on `tones` in every one that has moras."""
    if not any(each.measures for each in own.phonemes):
        return []
    kinds = {"vot": sorted(filter(None, map(vot_entry, own.phonemes)))}
    if own.moras:
        kinds["tones"] = [(mora.start, mora.end, tone_text(mora)) for mora in own.moras if mora.tone]
    return [Tier(name=tier_name(speaker, kind), entries=tuple(entries)) for kind, entries in kinds.items()]
