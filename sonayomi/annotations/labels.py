"""Reference labels with times, found beside a manifest."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from praatio.utilities import errors, textgrid_io

from rule_server.for_clients import PAUSE, PAUSE_LABELS, Language, read_text
from sonayomi.annotations.manifest import read_rows
from sonayomi_wire.errors import InputError

HTK_UNITS_A_SECOND = 10_000_000
_LEAST_HTK_END = 500_000
_MODEL_LABELS = "model-labels.tsv"
_LABEL_FOLDER = "labels"


class Segment(NamedTuple):
    phoneme: str
    start_seconds: float
    end_seconds: float


def parse_segment(phoneme: str, start: str, end: str, *, place: str) -> Segment:
    try:
        segment = Segment(
            PAUSE if phoneme in PAUSE_LABELS else phoneme, float(start.replace(",", ".")), float(end.replace(",", "."))
        )
    except ValueError:
        raise InputError(f"{place}: {start!r} to {end!r} are not times") from None
    if not 0 <= segment.start_seconds <= segment.end_seconds < math.inf:
        raise InputError(f"{place}: {start} to {end} is not a span of time")
    return segment


def read_label_table(path: Path) -> dict[str, list[Segment]]:
    """Return each id's segments."""
    segments: dict[str, list[Segment]] = {}
    for number, row in read_rows(path, ["id", "start", "end", "phone"]):
        segment = parse_segment(row["phone"], row["start"], row["end"], place=f"{path}:{number}")
        segments.setdefault(row["id"], []).append(segment)
    return segments


def read_lab(path: Path) -> list[Segment]:
    """Times are seconds, or HTK's units of 100 ns if they are far too large for that."""
    segments = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        match line.split():
            case [start, end, phoneme, *_]:
                segments.append(parse_segment(phoneme, start, end, place=f"{path}:{number}"))
            case [_, *_]:
                raise InputError(f"{path}:{number}: a line is a start, an end and a phoneme")
    if segments and segments[-1].end_seconds >= _LEAST_HTK_END:
        return [Segment(name, start / HTK_UNITS_A_SECOND, end / HTK_UNITS_A_SECOND) for name, start, end in segments]
    return segments


def read_tiers(path: Path) -> dict[str, list[Segment]]:
    """A TextGrid's interval tiers, by name."""
    text = read_text(path)
    try:
        tiers = [tier for tier in textgrid_io.parseTextgridStr(text, True)["tiers"] if tier["class"] == "IntervalTier"]
    except (errors.PraatioException, ValueError, LookupError, AttributeError, TypeError) as error:
        raise InputError(f"{path}: not a TextGrid in one of Praat's text formats") from error
    if not tiers:
        raise InputError(f"{path}: the TextGrid has no interval tier")
    return {
        tier["name"]: [parse_segment(label.strip(), str(a), str(b), place=str(path)) for a, b, label in tier["entries"]]
        for tier in tiers
    }


def read_textgrid(path: Path) -> list[Segment]:
    """Read the tier named for phones, or else the last interval tier."""
    tiers = read_tiers(path)
    return tiers[next((name for name in tiers if "phon" in name.lower()), list(tiers)[-1])]


class ReferenceLabels:
    """`labels/<id>.TextGrid` or `.lab` if there is one, and otherwise the id's rows of `model-labels.tsv`."""

    def __init__(self, manifest: Path) -> None:
        self._folder = manifest.parent / _LABEL_FOLDER
        table = manifest.parent / _MODEL_LABELS
        self._table = read_label_table(table) if table.exists() else {}
        self._sources: set[str] = set()

    def find(self, recording_id: str) -> list[Segment] | None:
        for extension, read in ((".TextGrid", read_textgrid), (".lab", read_lab), (".htk", read_lab)):
            if (path := self._folder / f"{recording_id}{extension}").exists():
                self._sources.add("label files")
                return read(path)
        if recording_id in self._table:
            self._sources.add("model-labelled times")
        return self._table.get(recording_id)

    @property
    def source(self) -> str | None:
        """Where the labels found so far came from."""
        return " and ".join(sorted(self._sources)) or None


def as_units(segments: Iterable[Segment], language: Language) -> list[Segment]:
    """Rewrite labels as the networks hear them: a long vowel is one unit, and devoicing is left to the rules."""
    units: list[Segment] = []
    for phoneme, start_seconds, end_seconds in segments:
        phoneme = language.plain(phoneme)
        if units and units[-1].phoneme == phoneme and phoneme in language.long:
            units[-1] = Segment(language.long[phoneme], units[-1].start_seconds, end_seconds)
        elif phoneme != PAUSE or end_seconds > start_seconds:
            units.append(Segment(phoneme, start_seconds, end_seconds))
    return units
