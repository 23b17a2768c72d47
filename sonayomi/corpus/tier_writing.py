"""Writes a person's tiers into the new version of a result."""

from collections.abc import Mapping
from pathlib import Path

from rule_server.for_clients import IPA
from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.annotations.formats.tiers import free_name
from sonayomi.annotations.readers.praat import read_grid
from sonayomi.corpus.elan_tiers import elan_text_with
from sonayomi.transcript import Tier


def text_with_tiers(result: Path, tiers: Mapping[str, Tier], *, earlier: Path, audio: Path) -> str:
    """The text of a result with these tiers, in place of those of their keys or after its own."""
    if result.suffix == ".eaf":
        return elan_text_with(result, tiers, earlier=earlier, audio=audio)
    if result.suffix == ".lab":
        return result.read_text(encoding="utf-8") + "".join(map(_lab_lines, tiers.values()))
    own: dict[str, Tier] = {}
    for tier in read_grid(result, language=IPA):
        kept = Tier(name=tier.name, entries=tuple(tier.entries), has_points=tier.has_points)
        own[free_name(tier.name.strip(), own)] = kept
    return textgrid_text(list((own | dict(tiers)).values()))


def _lab_lines(tier: Tier) -> str:
    """Of a speaker whom a person added."""
    speaker = tier.name.removesuffix("phones").removesuffix(" - ")
    return "".join(f"{start!r} {end!r} {label} {speaker}".rstrip() + "\n" for start, end, label in tier.entries)
