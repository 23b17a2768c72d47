"""Fits membership functions to right and wrong hypotheses.

Combining certainty factors is adding their weights, -log(1 - |cf|) with the factor's sign. So all functions together
are one logistic regression, in which evidence that two rules share is not counted twice. Each function keeps the
shape that its rule's docstring claims, and is zero for a value that is as usual for right hypotheses as for wrong.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, special

from rule_server.for_training import Membership
from signal_server.for_training import Floats

_QUANTILES = (0.03, 0.15, 0.38, 0.62, 0.85, 0.97)
_LEAST_OBSERVATIONS = 15  # of right and of wrong; with fewer, a function stays as it is
_SMOOTHING = 8.0  # on the steps between knots
_OFFSET_SMOOTHING = 0.05
_LARGEST_CERTAINTY = 0.95


@dataclass(frozen=True)
class Observation:
    group: str  # right and wrong hypotheses count equally within a group
    is_right: bool
    values: Sequence[tuple[str, float]]  # each membership function, and the value that it was given


class _Curve:
    """One function as a top height and a non-negative drop for each gap between knots, on the scale of weights."""

    def __init__(self, shape: str, values: Floats, is_right: Sequence[bool]) -> None:
        self._shape = shape
        self._values = values
        self._is_right = np.array(is_right)
        self.knots = np.unique([float(f"{knot:.3g}") for knot in np.quantile(values, _QUANTILES)])
        typical = int(np.abs(self.knots - np.median(values[self._is_right])).argmin())
        top = {"rising": len(self.knots) - 1, "falling": 0}.get(shape, typical)
        knot = np.arange(len(self.knots))[:, None]
        gap = np.arange(len(self.knots) - 1)
        passes_gap = ((knot <= gap) & (gap < top)) | ((top <= gap) & (gap < knot))
        self._heights = np.hstack([np.ones((len(self.knots), 1)), -1.0 * passes_gap])

    def design(self) -> Floats:
        return np.column_stack([np.interp(self._values, self.knots, column) for column in self._heights.T])

    def membership(self, parameters: Floats) -> Membership:
        # The fitted height also holds how often the rule fires for wrong hypotheses, which is not the value's doing.
        weights = self._heights @ parameters
        seen = np.interp(self._values, self.knots, weights)
        weights -= (seen[self._is_right].mean() + seen[~self._is_right].mean()) / 2
        certainties = np.sign(weights) * np.minimum(-np.expm1(-np.abs(weights)), _LARGEST_CERTAINTY)
        return Membership(tuple(self.knots.tolist()), tuple(certainties.tolist()), self._shape)


def _to_weight(certainty: float) -> float:
    return float(-np.sign(certainty) * np.log1p(-min(abs(certainty), _LARGEST_CERTAINTY)))


def fit_functions(functions: Mapping[str, Membership], observations: Sequence[Observation]) -> dict[str, Membership]:
    """Return every function that has a shape: fitted, or unchanged if it was seen too seldom."""
    seen: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for row, observation in enumerate(observations):
        for name, value in observation.values:
            seen[name].append((row, value))

    fixed = np.zeros(len(observations))
    curves = {}
    columns = []
    for name, pairs in sorted(seen.items()):
        rows, values = (np.array(column) for column in zip(*pairs, strict=True))
        is_right = [observations[row].is_right for row in rows]
        shape = functions[name].shape
        if shape is None or min(is_right.count(True), is_right.count(False)) < _LEAST_OBSERVATIONS:
            np.add.at(fixed, rows, [_to_weight(functions[name](value)) for value in values])
            continue
        curves[name] = _Curve(shape, values, is_right)
        placement = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(fixed), len(rows)))
        columns.append(placement @ sparse.csr_array(curves[name].design()))

    fitted = {name: function for name, function in functions.items() if function.shape}
    if curves:
        sizes = [len(curve.knots) for curve in curves.values()]
        parameters = _solve(sparse.hstack(columns, format="csr"), fixed, observations, sizes)
        for (name, curve), own in zip(curves.items(), np.split(parameters, np.cumsum(sizes)[:-1]), strict=True):
            fitted[name] = curve.membership(own)
    return fitted


def _solve(design: sparse.csr_array, fixed: Floats, observations: Sequence[Observation], sizes: list[int]) -> Floats:
    keys = [(observation.group, observation.is_right) for observation in observations]
    counts = Counter(keys)
    signs = np.array([1.0 if is_right else -1.0 for _, is_right in keys])
    importance = np.sqrt([(1 + counts[group, not is_right]) / counts[group, is_right] for group, is_right in keys])
    is_drop = np.concatenate([np.arange(size) > 0 for size in sizes])
    smoothing = np.where(is_drop, _SMOOTHING, _OFFSET_SMOOTHING)

    def loss(parameters: Floats) -> tuple[float, Floats]:
        margins = signs * (design @ parameters + fixed)
        value = importance @ np.logaddexp(0, -margins) + smoothing @ parameters**2
        return value, design.T @ (-signs * importance * special.expit(-margins)) + 2 * smoothing * parameters

    bounds = [(0 if drop else None, None) for drop in is_drop]
    return np.asarray(optimize.minimize(loss, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x)
