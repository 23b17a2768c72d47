"""Membership functions: from a measured value to a certainty factor (Komori 2.7)."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from rule_server.languages.tables import FORMAT_VERSION, SYMBOL, Table, is_number

SHAPES = ("rising", "falling", "peak")


@dataclass(frozen=True)
class Membership:
    """Straight lines between the points, and level beyond them. One with a `shape` may be fitted, and keeps it."""

    values: tuple[float, ...]
    certainties: tuple[float, ...]
    shape: str | None = None

    def __call__(self, value: float) -> float:
        values = self.values
        certainties = self.certainties
        if (right := bisect_right(values, value)) == 0:
            return certainties[0]
        if right == len(values):
            return certainties[-1]
        left = right - 1
        share = (value - values[left]) / (values[right] - values[left])
        return certainties[left] + share * (certainties[right] - certainties[left])


def as_clips_function(memberships: Mapping[str, Membership]) -> str:
    """The source of `(membership ?name ?value)`. A call back into Python would cost ten times as much."""

    def case(name: str, function: Membership) -> str:
        points = list(zip(function.values, function.certainties, strict=True))
        lines = " ".join(
            f"(if (< ?x {x1}) then (return (+ {y0} (* (/ (- ?x {x0}) {x1 - x0}) {y1 - y0}))))"
            for (x0, y0), (x1, y1) in pairwise(points)
        )
        return f"(case {name} then (if (< ?x {points[0][0]}) then (return {points[0][1]})) {lines} {points[-1][1]})"

    cases = " ".join(case(name, function) for name, function in memberships.items())
    return f"(deffunction membership (?name ?x) (switch ?name {cases} (default (no-membership ?name))))"


def _parse(entry: Any) -> Membership:
    if not isinstance(entry, dict) or not entry.keys() <= {"points", "shape"}:
        raise ValueError("a membership function has `points`, and may have a `shape`")
    points = entry.get("points")
    if not isinstance(points, list) or not points or any(not isinstance(p, list) or len(p) != 2 for p in points):
        raise ValueError("`points` is a list of [value, certainty] pairs")
    if not all(is_number(number) and math.isfinite(number) for point in points for number in point):
        raise ValueError("every point must be two finite numbers")
    values, certainties = (tuple(map(float, column)) for column in zip(*points, strict=True))
    if any(left >= right for left, right in pairwise(values)):
        raise ValueError("the values must increase")
    if any(abs(certainty) > 1 for certainty in certainties):
        raise ValueError("a certainty lies between -1 and 1")
    if entry.get("shape") not in (None, *SHAPES):
        raise ValueError(f"`shape` is one of {', '.join(SHAPES)}")
    return Membership(values, certainties, entry.get("shape"))


def parse_memberships(table: Table) -> dict[str, Membership]:
    memberships = {}
    for name, entry in table.entries.items():
        if not SYMBOL.fullmatch(name):
            raise table.error(name, "a name starts with a letter, and has no spaces or brackets")
        try:
            memberships[name] = _parse(entry)
        except ValueError as error:
            raise table.error(name, str(error)) from error
    return memberships


def format_memberships(memberships: Mapping[str, Membership]) -> str:
    lines = [f"format_version = {FORMAT_VERSION}", ""]
    for name, function in sorted(memberships.items()):
        points = ", ".join(f"[{x:g}, {cf:.2f}]" for x, cf in zip(function.values, function.certainties, strict=True))
        shape = f'shape = "{function.shape}", ' if function.shape else ""
        lines.append(f"{name} = {{ {shape}points = [{points}] }}")
    return "\n".join(lines) + "\n"
