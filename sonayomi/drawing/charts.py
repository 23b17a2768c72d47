"""Charts of a corpus's measures: a speaker's vowels, and the voice onset times of stops."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from sonayomi.annotations.explaining import on_one_line
from sonayomi.drawing.lettering import lettering

_DOTS_AN_INCH = 150
_COLOURS = [colormaps[name](index) for name, count in (("tab10", 10), ("Dark2", 8)) for index in range(count)]
_LEAST_FOR_A_SPREAD = 5
_MOST_SPEAKERS_IN_COLOUR = 8
_LONGEST_NAME = 40
_HALO = [patheffects.withStroke(linewidth=3, foreground="white")]


def _short(name: str) -> str:
    text = on_one_line(name)
    return text if len(text) <= _LONGEST_NAME else f"…{text[-_LONGEST_NAME:]}"


def _opacity(dots: int) -> float:
    return float(np.clip(12 / np.sqrt(dots), 0.08, 0.6))


def _axes(height_inches: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, height_inches), dpi=_DOTS_AN_INCH, layout="constrained")
    axes = figure.subplots()
    axes.set_axisbelow(True)
    return figure, axes


def vowel_chart(speaker: str, formants_hz: Mapping[str, Sequence[tuple[float, float]]]) -> Figure:
    """From each vowel's pairs of F1 and F2. The axes run as in the IPA's chart, with close front at the top left."""
    figure, axes = _axes(5.2)
    count = sum(map(len, formants_hz.values()))
    for number, (vowel, pairs) in enumerate(sorted(formants_hz.items())):
        colour = _COLOURS[number % len(_COLOURS)]
        points = np.array(pairs)[:, ::-1]
        mean_f2_hz, mean_f1_hz = points.mean(axis=0)
        axes.scatter(points[:, 0], points[:, 1], s=12, color=colour, alpha=_opacity(count), linewidths=0)
        if len(points) >= _LEAST_FOR_A_SPREAD:
            variances, directions = np.linalg.eigh(np.cov(points.T))
            width, height = 2 * np.sqrt(np.maximum(variances, 0))
            angle = np.degrees(np.arctan2(directions[1, 0], directions[0, 0]))
            axes.add_patch(Ellipse((mean_f2_hz, mean_f1_hz), width, height, angle=angle, fill=False, color=colour))
        label = axes.text(mean_f2_hz, mean_f1_hz, _short(vowel), ha="center", va="center", **lettering())
        label.set(size=15, color=colour, path_effects=_HALO)
    axes.margins(0.08)
    axes.invert_xaxis()
    axes.invert_yaxis()
    axes.grid(color="0.92")
    axes.set(xlabel="F2 (Hz)", ylabel="F1 (Hz)")
    axes.set_title(f"{_short(speaker)}: {count} vowel{'s' * (count > 1)}", **lettering())
    return figure


def vot_chart(vots_ms: Mapping[str, Mapping[str, Sequence[float]]]) -> Figure:
    """From each speaker's values for each stop. A row for each stop has its tokens, its median and its quartiles."""
    pooled: dict[str, list[float]] = {}
    for own in vots_ms.values():
        for stop, values in own.items():
            pooled.setdefault(stop, []).extend(values)
    stops = sorted(pooled, key=lambda stop: float(np.median(pooled[stop])))
    figure, axes = _axes(1.5 + 0.45 * len(stops))
    has_colours = 1 < len(vots_ms) <= _MOST_SPEAKERS_IN_COLOUR
    opacity = _opacity(max(map(len, pooled.values())))
    scatter = np.random.default_rng(0)
    dots = []
    for number, own in enumerate(vots_ms.values()):
        rows = np.array([stops.index(stop) for stop, values in own.items() for _ in values])
        times_ms = [value for values in own.values() for value in values]
        heights = rows + scatter.uniform(-0.28, 0.28, len(rows))
        colour = _COLOURS[number if has_colours else 0]
        dots.append(axes.scatter(times_ms, heights, s=12, color=colour, alpha=opacity, linewidths=0))
    for row, stop in enumerate(stops):
        lower, median, upper = np.percentile(pooled[stop], [25, 50, 75])
        axes.vlines(median, row - 0.36, row + 0.36, color="black", linewidth=1.8)
        if len(pooled[stop]) >= _LEAST_FOR_A_SPREAD:
            axes.barh(row, upper - lower, 0.72, lower, fill=False, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.axvline(0, color="0.5", linewidth=0.8, zorder=0)
    axes.grid(axis="x", color="0.92")
    row_names = [f"{_short(stop)} ({len(pooled[stop])})" for stop in stops]
    axes.set_yticks(range(len(stops)), row_names, **lettering())
    axes.set(xlabel="Voice onset time (ms)", ylim=(len(stops) - 0.4, -0.6))
    if has_colours:
        legend = figure.legend(dots, [""] * len(dots), loc="outside right upper", frameon=False, markerscale=2)
        for text, speaker in zip(legend.get_texts(), vots_ms, strict=True):
            text.set(text=_short(speaker), size=8, **lettering())
    return figure
