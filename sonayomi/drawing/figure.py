"""A reading as a figure for a paper."""

import textwrap
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from rule_server.for_clients import PAUSE
from signal_server.for_viewing import SAMPLE_RATE_HZ, Floats
from sonayomi.annotations.explaining import HEADINGS, measurement_text, on_one_line
from sonayomi.annotations.formats.tiers import by_speaker
from sonayomi.annotations.labels import Segment
from sonayomi.drawing.lettering import lettering
from sonayomi.drawing.marks import (
    COLOURS,
    DOUBT_COLOUR,
    DOUBTFUL_BOUNDARY_COLOUR,
    DOUBTFUL_CERTAINTY,
    Mark,
    in_reading_order,
    mark_of,
)
from sonayomi.drawing.sound import load_samples
from sonayomi.reasons import Evidence
from sonayomi.results import Phoneme, Reading
from sonayomi.transport.uploads import Source
from sonayomi_wire.errors import InputError

_WIDTH_INCHES = 7.2  # two columns of a journal
_TIER_INCHES = 0.24
_LINE_INCHES = 0.128
_COLUMNS = 2400
_WINDOW_SAMPLES = 80
_RANGE_DB = 55
_MOST_MARKED_SECONDS = 4
_LONGEST_NAME = 10  # letters that fit in the margin
_HALO = [patheffects.withStroke(linewidth=2.6, foreground="white")]


class _Cell(NamedTuple):
    text: str
    start: float
    end: float
    certainty: float = 1.0
    start_certainty: float = 1.0
    is_chosen: bool = False


class _Row(NamedTuple):
    name: str
    cells: list[_Cell]


def draw_figure(
    reading: Reading,
    source: Source,
    *,
    start: float,
    end: float | None,
    at: float | None,
    reference: Sequence[Segment] = (),
) -> Figure:
    end = reading.duration if end is None else min(end, reading.duration)
    if not 0 <= start < end - 0.01 or not (at is None or start <= at < end):
        raise InputError(f"the times to draw must be in order, and within the recording's {reading.duration:.2f} s")
    shown = [each for each in reading.phonemes if each.end > start and each.start < end]
    there = [each for each in shown if at is not None and each.start <= at < each.end]
    chosen = min(there, key=lambda each: (each.phoneme == PAUSE, not each.explanation), default=None)
    if chosen and not chosen.explanation:
        raise InputError("a phoneme's evidence can be drawn only from a reading made with explain=True")
    evidence = []
    if chosen and chosen.explanation:
        evidence = [each for each in in_reading_order(chosen.explanation) if mark_of(each.measurement)]
    notes = [textwrap.wrap(f"{each.knowledge} {_finding(each)}", 138) for each in evidence]
    tiers = _rows(reading, reference, chosen)
    heights = [0.55, 2.3, _TIER_INCHES * len(tiers), 0.45, _LINE_INCHES * sum(map(len, notes)) + 0.01]
    figure = Figure(figsize=(_WIDTH_INCHES, sum(heights) + 0.35), dpi=300)
    margins = {
        "left": 0.095,
        "right": 0.985,
        "bottom": 0.1 / figure.get_figheight(),
        "top": 1 - 0.3 / figure.get_figheight(),
    }
    wave, picture, strip, gap, foot = figure.subplots(5, height_ratios=heights, gridspec_kw={"hspace": 0, **margins})
    _draw_sound(wave, picture, load_samples(source), start, end)
    _draw_tiers(strip, tiers, start, end)
    for axes in (wave, picture, strip):
        axes.set_xlim(start, end)
        axes.tick_params(labelsize=7, bottom=axes is strip, labelbottom=axes is strip, left=axes is picture)
    for axes in (gap, foot):
        axes.set_axis_off()

    if end - start <= _MOST_MARKED_SECONDS * 3:
        picture.vlines([each.start for each in shown if each.start > start], 0, 8, "black", ":", linewidth=0.6)
    if chosen:
        _draw_evidence(picture, foot, evidence, notes)
    elif end - start <= _MOST_MARKED_SECONDS:
        evidence = _deciding_boundaries(shown)
        for mark in filter(None, (mark_of(each.measurement) for each in evidence)):
            _draw_mark(picture, mark, COLOURS["start"])
    names = {each.role: HEADINGS[each.role] for each in evidence}
    if names and not chosen:
        names = {"start": "Where a rule looked, and the edge that decided"}
    keys = [Line2D([], [], color=COLOURS[role], label=name) for role, name in names.items()]
    if keys:
        wave.legend(
            handles=keys,
            ncols=len(keys),
            loc="lower right",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=7,
            borderpad=0,
        )
    return figure


def _deciding_boundaries(phonemes: Sequence[Phoneme]) -> list[Evidence]:
    """Both neighbours of a boundary tell of it, and it is drawn once."""
    decisions = (decision for each in phonemes if each.explanation for decision in each.explanation.decisions)
    deciding = (evidence for decision in decisions if decision.subject != "label" for evidence in decision.deciding)
    by_mark = {}
    for evidence in deciding:
        if mark := mark_of(evidence.measurement):
            by_mark[mark] = evidence
    return list(by_mark.values())


def _rows(reading: Reading, reference: Sequence[Segment], chosen: Phoneme | None) -> list[_Row]:
    rows = []
    for speaker, own in by_speaker(reading).items():
        name = on_one_line(speaker or "")
        if len(name) > _LONGEST_NAME:
            name = f"{name[:5]}…{name[-4:]}"
        heading = f"{name}\n" if name else ""
        phones = [
            _Cell(each.phoneme, each.start, each.end, each.certainty, each.start_certainty, each is chosen)
            for each in own.phonemes
        ]
        moras = [_Cell(each.text, each.start, each.end) for each in own.moras]
        words = [_Cell(each.text, each.start, each.end) for each in own.words]
        rows += [_Row(f"{heading}Phones", phones), _Row(f"{heading}Moras", moras), _Row(f"{heading}Words", words)]
    rows.append(_Row("Reference", [_Cell(*each) for each in reference]))
    return [row for row in rows if row.cells]


def _finding(evidence: Evidence) -> str:
    text = measurement_text(evidence.measurement) if evidence.measurement else ""
    return f"[{text}{f' → {evidence.certainty_factor:+.2f}' if evidence.membership else ''}]"


def _draw_sound(wave: Axes, picture: Axes, samples: Floats, start: float, end: float) -> None:
    first = round(start * SAMPLE_RATE_HZ)
    last = min(len(samples), round(end * SAMPLE_RATE_HZ))
    edges = np.linspace(first, last, min(_COLUMNS, last - first), endpoint=False).astype(int)
    lowest, highest = (extreme.reduceat(samples[:last], edges) for extreme in (np.minimum, np.maximum))
    wave.plot(edges.repeat(2) / SAMPLE_RATE_HZ, np.column_stack([lowest, highest]).ravel(), "black", linewidth=0.35)
    wave.set(ylim=(-1, 1), yticks=[])

    emphasised = np.pad(samples[1:] - 0.97 * samples[:-1], _WINDOW_SAMPLES // 2)
    frames = emphasised[edges[:, None] + np.arange(_WINDOW_SAMPLES)] * np.hanning(_WINDOW_SAMPLES)
    levels_db = 20 * np.log10(np.abs(np.fft.rfft(frames, 512)).T + 1e-6)
    top_db = max(float(np.percentile(levels_db, 99.9)), -40)
    extent = (start, end, 0, SAMPLE_RATE_HZ / 2000)
    picture.imshow(
        levels_db, "Greys", vmin=top_db - _RANGE_DB, vmax=top_db + 5, origin="lower", aspect="auto", extent=extent
    )
    picture.set_ylabel("Frequency (kHz)", fontsize=8)
    picture.set(ylim=extent[2:], yticks=range(1, 9))


def _draw_tiers(axes: Axes, tiers: Sequence[_Row], start: float, end: float) -> None:
    for row, (_, cells) in enumerate(tiers):
        shown = (cell for cell in cells if cell.end > start and cell.start < end)
        for text, first, last, certainty, start_certainty, is_chosen in shown:
            shade = DOUBT_COLOUR if certainty < DOUBTFUL_CERTAINTY else "none"
            outline = {"edgecolor": "black", "linewidth": 1.6 if is_chosen else 0.4}
            axes.add_patch(Rectangle((first, row), last - first, 1, facecolor=shade, **outline))  # type: ignore[arg-type]
            if start_certainty < DOUBTFUL_CERTAINTY and first > start:
                axes.plot([first, first], [row, row + 1], DOUBTFUL_BOUNDARY_COLOUR, linewidth=2, solid_capstyle="butt")
            first, last = max(first, start), min(last, end)
            letters = sum(2 if ord(character) > 0x2E7F else 1 for character in text)
            width_points = 680 * (last - first) / (end - start)
            size = min(8.5, width_points / max(1, letters))
            if size >= 3.5:
                axes.text((first + last) / 2, row + 0.54, text, size=size, ha="center", va="center", **lettering())
    axes.set_ylim(len(tiers), 0)
    axes.set_yticks(np.arange(len(tiers)) + 0.5, [tier.name for tier in tiers], linespacing=0.95, **lettering())
    axes.set_xlabel("Time (s)", fontsize=8, labelpad=2)


def _draw_mark(axes: Axes, mark: Mark, colour: str) -> tuple[float, float]:
    """Return where its number belongs."""
    (first, last) = mark.span
    (low, high) = np.divide(mark.band, 1000)
    style: dict[str, Any] = {"color": colour, "path_effects": _HALO, "linewidth": 1.3}
    if mark.hertz is not None:
        level = mark.hertz / 1000
        if mark.shape == "cutoff":
            axes.plot([first, last], [level, level], **style)
        else:
            axes.add_patch(Rectangle((first, level - 0.1), last - first, 0.2, fill=False, **style))
        return last, level
    axes.add_patch(Rectangle((first, low), last - first, high - low, fill=False, color=colour, linewidth=0.8))
    if mark.time is not None:
        axes.plot([mark.time, mark.time], [low, high], **style)
        if mark.shape == "peak":
            axes.plot(mark.time, (low + high) / 2, "o", color=colour, markerfacecolor="white", markersize=4)
    return first, min(high, 7.75)


def _draw_evidence(picture: Axes, foot: Axes, evidence: Sequence[Evidence], notes: Sequence[Sequence[str]]) -> None:
    taken = list[tuple[float, float]]()
    line = 0
    reach = np.ptp(picture.get_xlim()) / 48
    foot.set_ylim(max(1, sum(map(len, notes))), 0)
    for number, each, note in zip(count(1), evidence, notes):
        mark = mark_of(each.measurement)
        colour = COLOURS[each.role]
        assert mark
        time, level = _draw_mark(picture, mark, colour)
        while any(abs(time - x) < reach and abs(level - y) < 0.42 for x, y in taken):
            time += reach / 2
        taken.append((time, level))
        box = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour, "linewidth": 0.9}
        picture.text(time, level, str(number), size=5.5, ha="center", va="center", bbox=box, clip_on=True)
        foot.text(-0.07, line, str(number), size=6.2, ha="right", va="top", linespacing=1.35, weight="bold")
        foot.text(-0.06, line, "\n".join(note), size=6.2, va="top", linespacing=1.35, **lettering())
        line += len(note)
