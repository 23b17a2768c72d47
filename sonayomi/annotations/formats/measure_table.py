"""Measured readings as one tidy table, with a row for each spoken phoneme."""

import csv
import io
import math
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias, TypeVar

from rule_server.for_clients import PAUSE
from sonayomi.annotations.formats.tables import text_cell
from sonayomi.results import Accent, Interval, Phoneme, Reading

Row: TypeAlias = dict[str, str]
_Span = TypeVar("_Span", Interval, Accent)

DELIMITERS = {"tsv": "\t", "csv": ","}
_LABELS = (
    *("file", "speaker", "word", "mora", "tone", "dictionary_tone", "accent", "dictionary_accent", "accent_differs"),
    *("phoneme", "stress", "previous", "next", "start", "end", "certainty", "start_certainty", "heard"),
)
_MEASURES = (
    *("duration_ms", "intensity_db", "voiced_share", "f0_hz", "f0_start_hz", "f0_end_hz"),
    *("f1_hz", "f2_hz", "f3_hz", "f1_lobanov", "f2_lobanov", "f3_lobanov"),
    *(f"f{formant}_{percent}_hz" for formant in (1, 2, 3) for percent in (20, 35, 65, 80)),
    "formant_roughness",
    *("burst_seconds", "closure_ms", "vot_ms", "closure_voiced_share"),
    *("centre_of_gravity_hz", "spread_hz", "skewness", "kurtosis"),
    *("utterance", "utterance_syllables_per_second", "utterance_pauses", "utterance_pause_ms"),
)
_NOTES = ("formant_ceiling_hz", "flags")


def measure_names(names: Collection[str]) -> list[str]:
    """In the table's order, with users' own last."""
    return [name for name in _MEASURES if name in names] + sorted(set(names) - set(_MEASURES))


def number_cell(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return ""
    return f"{value + 0.0:.12g}"  # adding zero takes the sign from -0


def _around(phoneme: Phoneme, spans: Sequence[_Span]) -> _Span | None:
    """By the phoneme's middle, since corrected tiers need not share their edges."""
    middle = (phoneme.start + phoneme.end) / 2
    index = bisect_right(spans, middle, key=lambda span: span.start) - 1
    return spans[index] if index >= 0 and middle < spans[index].end else None


def _context(phoneme: Phoneme, own: Reading) -> Row:
    cells: Row = {}
    if word := _around(phoneme, own.words):
        cells["word"] = text_cell(word.text)
    if mora := _around(phoneme, own.moras):
        cells |= {"mora": text_cell(mora.text), "tone": mora.tone or "", "dictionary_tone": mora.dictionary_tone or ""}
    if accent := _around(phoneme, own.accents):
        cells |= {"accent": number_cell(accent.mora), "dictionary_accent": number_cell(accent.dictionary_mora)}
        if None not in (accent.mora, accent.dictionary_mora):
            cells["accent_differs"] = "TRUE" if accent.differs else "FALSE"  # R and pandas both read these as logical
    return cells


def _column(measure: str) -> str:
    """A user's measure may have the name of a column that is not one."""
    return f"{measure}_measure" if measure in _LABELS or measure in _NOTES else measure


def measure_rows(own: Reading, *, file: str, speaker: str, ceiling_hz: float | None) -> Iterator[Row]:
    """From one speaker's share of a reading. A cell that does not apply may be missing."""
    labels = ["", *(text_cell(each.phoneme) for each in own.phonemes), ""]
    shared = {"file": text_cell(file), "speaker": text_cell(speaker), "formant_ceiling_hz": number_cell(ceiling_hz)}
    for index, phoneme in enumerate(own.phonemes):
        if phoneme.phoneme == PAUSE:
            continue
        previous, label, following = labels[index : index + 3]
        numbers = {name: getattr(phoneme, name) for name in ("start", "end", "certainty", "start_certainty")}
        flags = "; ".join(f"{name}: {reason}" for name, reason in phoneme.flags.items())
        yield {
            **shared,
            **_context(phoneme, own),
            "previous": previous,
            "phoneme": label,
            "next": following,
            **{name: number_cell(value) for name, value in numbers.items()},
            "stress": phoneme.stress or "",
            "heard": text_cell(phoneme.heard or ""),
            **{_column(name): number_cell(value) for name, value in phoneme.measures.items()},
            "flags": text_cell(flags),
        }


def table_lines(rows: Iterable[Row], *, names: Collection[str], delimiter: str) -> Iterator[str]:
    """`names` are the keys that occur in any row. Our own columns are there whether they occur or not."""
    measures = {*_MEASURES, *names} - {*_LABELS, *_NOTES}
    columns = [*_LABELS, *measure_names(measures), *_NOTES]

    def line(cells: Iterable[str]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerow(cells)
        return text.getvalue()

    yield line(map(text_cell, columns))
    for row in rows:
        yield line(row.get(column, "") for column in columns)
