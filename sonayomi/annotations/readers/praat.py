"""Praat's TextGrids."""

import math
from pathlib import Path

from praatio.utilities import errors, textgrid_io

from rule_server.for_clients import read_text
from sonayomi.transcript import Tier
from sonayomi_wire.errors import InputError


def read_textgrid_tiers(path: Path) -> list[Tier]:
    """Every tier in the file's order, whether of intervals or of points."""
    text = read_text(path)
    try:
        return [_tier(**parsed) for parsed in textgrid_io.parseTextgridStr(text, True)["tiers"]]
    except (errors.PraatioException, ValueError, LookupError, AttributeError, TypeError) as error:
        raise InputError(f"{path}: not a TextGrid in one of Praat's text formats") from error


def _tier(*, name: str, entries: list[tuple[str, ...]], **fields: object) -> Tier:
    filled = []
    for *times, label in entries:
        start, end = float(times[0]), float(times[-1])
        if not math.isfinite(start + end):
            raise ValueError(f"{start} to {end} is not a span of time")
        if label.strip():
            filled.append((start, end, label.strip()))
    return Tier(name=name, entries=tuple(filled), has_points=fields["class"] != "IntervalTier")
