"""Measurements along time: levels, threshold crossings, change peaks and regions (Komori 2.8, a to c)."""

import math
from itertools import islice

import numpy as np

from signal_server.features.arrays import Floats, Integers, true_runs
from signal_server.features.compiled import compiled
from signal_server.measuring.contours import Contours, steps_in
from signal_server.measuring.spectrogram import STEP_MS, Spectrogram
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Answer, Contour, CrossingQuery, Level, LevelQuery, PeaksQuery, RegionsQuery

_CROSSING_HALF_STEPS = 4
_SIGNS = {PeaksQuery.RISE: 1, PeaksQuery.FALL: -1, PeaksQuery.SUMMIT: 0}


def finite_threshold(threshold: float) -> float:
    if not math.isfinite(threshold):
        raise InputError(f"{threshold} is not a threshold")
    return threshold


@compiled("Tuple((i8[::1], f8[::1]))(f8[:], i8, i8, i8, i8, f8, f8)", is_brief=True)
def _peaks_between(
    contour: Floats, first: int, end: int, sign: int, half_steps: int, exponent: float, threshold: float
) -> tuple[Integers, Floats]:
    """The steps and values of the peaks, highest first. Each is the highest within 5 ms.

    With a `sign`, they are peaks of the contour's rise or fall. With an `exponent`, that of the power ranks them.
    """
    last = len(contour) - 1
    scale = exponent * math.log(10) / 10
    start, stop = max(0, first - 2), min(last + 1, end + 2)
    heights = contour[start:stop].copy()
    values = contour[start:stop].copy()
    for step in range(start, stop if sign else start):
        earlier = contour[max(step - half_steps, 0)]
        later = contour[min(step + half_steps, last)]
        heights[step - start] = values[step - start] = sign * (later - earlier)
        if exponent:
            heights[step - start] = sign * (math.exp(later * scale) - math.exp(earlier * scale))
    is_peak = np.zeros(len(heights), np.bool_)
    top = len(heights) - 1
    for at in range(first - start, end - start):
        height = heights[at]
        is_above_earlier = (at < 1 or height > heights[at - 1]) and (at < 2 or height > heights[at - 2])
        is_summit = is_above_earlier and height >= max(heights[min(at + 1, top)], heights[min(at + 2, top)])
        is_peak[at] = is_summit and values[at] >= threshold
    found = np.nonzero(is_peak)[0]
    found = found[np.argsort(-heights[found], kind="mergesort")]
    return found + start, values[found]


class TimeMeasurements:
    def __init__(self, spectrogram: Spectrogram, contours: Contours) -> None:
        self._spectrogram = spectrogram
        self._contours = contours

    def level(self, query: LevelQuery, answer: Answer) -> None:
        if query.is_background:
            self._spectrogram.take_as_background(query.level.span)
        else:
            self._check_not_covered(query.level.contour, query.level.span)
            if query.HasField("against"):
                self._check_not_covered(query.against.contour, query.against.span)
        answer.value = self._level(query.level) - (self._level(query.against) if query.HasField("against") else 0.0)

    def crossing(self, query: CrossingQuery, answer: Answer) -> None:
        values = self._contours.values(query.contour)
        steps = self._spectrogram.steps(query.span)
        self._check_not_covered(query.contour, query.span)
        offset = self._level(query.against) if query.HasField("against") else 0.0
        threshold = finite_threshold(query.threshold) + offset
        beyond = values[steps] < threshold if query.falling else values[steps] > threshold
        crossings = (beyond[1:] & ~beyond[:-1]).nonzero()[0]
        answer.events.SetInParent()
        if len(crossings):
            step = steps.start + 1 + int(crossings[-1 if query.backward else 0])
            before = max(0, step - _CROSSING_HALF_STEPS)
            after = min(len(values) - 1, step + _CROSSING_HALF_STEPS)
            answer.events.events.add(time_ms=step * STEP_MS, value=abs(values[after] - values[before]))

    def peaks(self, query: PeaksQuery, answer: Answer) -> None:
        contour = query.contour
        span = query.span
        exponent = query.exponent
        half_steps = max(1, steps_in(query.step_ms) // 2)
        if not 0 <= exponent <= 1 or (exponent and contour.kind != Contour.POWER):
            raise InputError("an exponent is from 0 to 1, and only for a contour of power")
        if (sign := _SIGNS.get(query.shape)) is None:
            raise InputError(f"{query.shape} is not a shape of peak")
        values = self._contours.values(contour)
        steps = self._spectrogram.steps(span)
        self._check_not_covered(contour, span)
        threshold = finite_threshold(query.threshold)
        events = answer.events
        found, heights = _peaks_between(values, steps.start, steps.stop, sign, half_steps, exponent, threshold)
        events.SetInParent()
        for step, height in islice(zip(found.tolist(), heights.tolist(), strict=True), query.limit or None):
            events.events.add(time_ms=step * STEP_MS, value=height)

    def regions(self, query: RegionsQuery, answer: Answer) -> None:
        if not query.conditions:
            raise InputError("a regions query needs a condition")
        if not (query.shortest_ms >= 0 and query.longest_ms >= 0):
            raise InputError(f"{query.shortest_ms} to {query.longest_ms} ms is not a range of lengths")
        shortest_steps = query.shortest_ms / STEP_MS
        longest_steps = (query.longest_ms or math.inf) / STEP_MS
        holds = np.ones(len(self._spectrogram.power), dtype=bool)
        for condition in query.conditions:
            values = self._contours.values(condition.contour)
            threshold = finite_threshold(condition.threshold)
            holds &= values < threshold if condition.below else values > threshold
        values = self._contours.values(query.conditions[0].contour)
        answer.regions.SetInParent()
        for first, end in true_runs(holds):
            if shortest_steps <= end - first <= longest_steps:
                region = answer.regions.regions.add(value=values[first:end].sum() / (end - first))
                region.span.start_ms = first * STEP_MS
                region.span.end_ms = min(end, len(holds) - 1) * STEP_MS

    def _check_not_covered(self, contour: Contour, span: Span) -> None:
        kind = contour.kind
        if kind not in (Contour.POWER_ABOVE_NOISE, Contour.PERIODICITY):  # one is about the noise, one has no band
            self._spectrogram.check_not_covered(contour.band, span)
        if kind == Contour.POWER_RATIO:
            self._spectrogram.check_not_covered(contour.other_band, span)

    def _level(self, level: Level) -> float:
        # As a list: on a few dozen values, Python's own reductions are several times quicker than numpy's.
        values: list[float] = self._contours.values(level.contour)[self._spectrogram.steps(level.span)].tolist()
        statistic = level.statistic
        if statistic == Level.MEAN:
            return sum(values) / len(values)
        if statistic == Level.SHARE_OVER:
            return sum(value > level.threshold for value in values) / len(values)
        if statistic not in (Level.MINIMUM, Level.MAXIMUM):
            raise InputError(f"{statistic} is not a statistic")
        return min(values) if statistic == Level.MINIMUM else max(values)
