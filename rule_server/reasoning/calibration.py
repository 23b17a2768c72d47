"""From the signs about a phoneme to the chance that it is right: a sum of curves, on the scale of log odds."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from rule_server.languages.tables import FORMAT_VERSION, Table, is_number
from rule_server.reasoning.memberships import Membership

RECOGNISED = "recognised"
ALIGNED = "aligned"
START = "start"
_SUBJECTS = (RECOGNISED, ALIGNED, START)
_LARGEST_LOG_ODDS = 30.0


@dataclass(frozen=True)
class Calibration:
    """A sign that is missing, or that has no curve or offset, adds nothing."""

    bias: float = 0.0
    curves: Mapping[str, Membership] = field(default_factory=dict)
    offsets: Mapping[str, float] = field(default_factory=dict)  # for kinds, such as "class vowel"

    def chance(self, signs: Mapping[str, float]) -> float:
        """A kind is a sign whose value is 1."""
        log_odds = self.bias
        curves = self.curves
        offsets = self.offsets
        for name, value in signs.items():
            log_odds += curves[name](value) if name in curves else offsets.get(name, 0.0)
        return 1 / (1 + math.exp(-max(log_odds, -_LARGEST_LOG_ODDS)))


def _are_finite(numbers: Iterable[object]) -> bool:
    return all(is_number(number) and math.isfinite(number) for number in numbers)  # type: ignore[arg-type]


def _curve(table: Table, name: str, points: Any) -> Membership:
    are_pairs = isinstance(points, list) and all(isinstance(each, list) and len(each) == 2 for each in points)
    if not (points and are_pairs and all(map(_are_finite, points))):
        raise table.error(name, "a curve is a list of [value, log odds] pairs")
    if any(left[0] >= right[0] for left, right in pairwise(points)):
        raise table.error(name, "the values must increase")
    values, log_odds = (tuple(map(float, column)) for column in zip(*points, strict=True))
    return Membership(values, log_odds)


def parse_calibrations(table: Table) -> dict[str, Calibration]:
    calibrations = {}
    for subject, entries in table.entries.items():
        if subject not in _SUBJECTS or not isinstance(entries, dict):
            raise table.error(subject, f"the sections are {', '.join(_SUBJECTS)}")
        offsets = {name: value for name, value in entries.items() if _are_finite([value])}
        curves = {name: _curve(table, name, points) for name, points in entries.items() if name not in offsets}
        calibrations[subject] = Calibration(offsets.pop("bias", 0.0), curves, offsets)
    return calibrations


def format_calibrations(calibrations: Mapping[str, Calibration]) -> str:
    lines = [f"format_version = {FORMAT_VERSION}"]
    for subject, calibration in calibrations.items():
        lines += ["", f"[{subject}]", f"bias = {calibration.bias:.3f}"]
        for name, curve in sorted(calibration.curves.items()):
            points = ", ".join(f"[{x:g}, {y:.3f}]" for x, y in zip(curve.values, curve.certainties, strict=True))
            lines.append(f"{name} = [{points}]")
        for name, offset in sorted(calibration.offsets.items()):
            lines.append(f"{json.dumps(name, ensure_ascii=False)} = {offset:.3f}")
    return "\n".join(lines) + "\n"
