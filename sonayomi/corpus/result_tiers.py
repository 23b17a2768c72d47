"""A result that a person can correct, as tiers: a TextGrid, an ELAN file or a .lab file."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from rule_server.for_clients import IPA, read_text
from sonayomi.annotations.explaining import on_one_line
from sonayomi.annotations.formats.tiers import Entry, free_name, tier_name
from sonayomi.annotations.readers.elan import read_elan_tiers
from sonayomi.annotations.readers.praat import read_textgrid_tiers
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


def entries_of(tiers: Mapping[str, Tier], name: str) -> Sequence[Entry]:
    return tiers[name].entries if name in tiers else ()
