"""A result that a person can correct, as tiers: a TextGrid, an ELAN file or a .lab file."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from rule_server.for_clients import IPA, read_text
from sonayomi.annotations.explaining import on_one_line
from sonayomi.annotations.formats.elan import _Document, _with_unlabelled
from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.annotations.formats.tiers import Entry, free_name, tier_name
from sonayomi.annotations.readers.elan import parse_document, read_elan_tiers
from sonayomi.annotations.readers.elan_media import media_origin_ms
from sonayomi.annotations.readers.praat import read_grid, read_textgrid_tiers
from sonayomi.transcript import Tier
from sonayomi_wire.errors import InputError

_SUFFIXES = (".TextGrid", ".eaf", ".lab")


def has_tiers(result: Path) -> bool:
    return result.suffix in _SUFFIXES


def phone_tier_name(result: Path, speaker: str | None) -> str:
    if speaker is not None and result.suffix == ".lab":
        speaker = on_one_line(speaker).replace(" ", "_") or "unnamed"
    return tier_name(speaker, "phones")


def read_result_tiers(result: Path, language: str | None = None, audio: Path | None = None) -> dict[str, Tier]:
    """By name, with the entries that have text. A second tier of one name is `name (2)`."""
    code = language if language == "ja" else IPA  # as IPA, characters are not composed; Japanese has its own encodings
    if result.suffix == ".eaf":
        tiers = [each.tier for each in read_elan_tiers(result, audio)]
    elif result.suffix == ".lab":
        tiers = _lab_tiers(result, code)
    else:
        tiers = read_textgrid_tiers(result, language=code)
    by_name: dict[str, Tier] = {}
    for tier in tiers:
        by_name[free_name(tier.name.strip(), by_name)] = tier
    return by_name


def _lab_tiers(path: Path, language: str | None) -> list[Tier]:
    """Each line is a start, an end, a label and perhaps a speaker."""
    entries: dict[str | None, list[Entry]] = {}
    for number, line in enumerate(read_text(path, language=language).split("\n"), start=1):
        if not (fields := line.split()):
            continue
        try:
            start, end = (float(field.replace(",", ".")) for field in fields[:2])
            if not math.isfinite(start + end) or len(fields) > 4:
                raise ValueError
        except ValueError:
            raise InputError(f"{path}:{number}: a line is a start, an end and a phoneme") from None
        if len(fields) > 2:
            speaker = fields[3] if len(fields) > 3 else None
            entries.setdefault(speaker, []).append((start, end, fields[2]))
    return [Tier(name=tier_name(speaker, "phones"), entries=tuple(sorted(own))) for speaker, own in entries.items()]


def text_with_tiers(result: Path, tiers: Mapping[str, Tier], audio: Path) -> str:
    """The text of a TextGrid or an ELAN file with these tiers, in place of those of their keys or after its own."""
    if result.suffix == ".eaf":
        return _elan_text_with(result, tiers, audio)
    if result.suffix == ".lab":
        return result.read_text(encoding="utf-8") + "".join(map(_lab_lines, tiers.values()))
    own: dict[str, Tier] = {}
    for tier in read_grid(result, language=IPA):
        kept = Tier(name=tier.name, entries=tuple(tier.entries), has_points=tier.has_points)
        own[free_name(tier.name.strip(), own)] = kept
    return textgrid_text(list((own | dict(tiers)).values()))


def _elan_text_with(result: Path, tiers: Mapping[str, Tier], audio: Path) -> str:
    """A tier that has a parent or children cannot be replaced without them, so its new version stands beside it."""
    root = parse_document(result)
    document = _Document(root, origin_ms=media_origin_ms(root, result, audio))
    elements = {each.get("TIER_ID", "").strip(): each for each in root.findall("TIER")}
    parents = {each.get("PARENT_REF") for each in elements.values()}
    for key, tier in tiers.items():
        old = elements.get(key)
        is_replaced = old is not None and not old.get("PARENT_REF") and old.get("TIER_ID") not in parents
        name = tier.name if old is None else f"{tier.name} (corrected)"
        place = len(root)
        document.add(_with_unlabelled(replace(tier, name=name), max(tier.unlabelled, default=0.0)), None)
        if old is not None and is_replaced:
            old[:] = list(root[place])
            del root[place]
    return document.text()


def _lab_lines(tier: Tier) -> str:
    """Of a speaker whom a person added."""
    speaker = tier.name.removesuffix("phones").removesuffix(" - ")
    return "".join(f"{start!r} {end!r} {label} {speaker}".rstrip() + "\n" for start, end, label in tier.entries)
