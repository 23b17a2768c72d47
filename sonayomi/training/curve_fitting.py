"""Fits membership functions to right and wrong hypotheses.

Combining certainty factors is adding their weights, -log(1 - |cf|) with the factor's sign. So all functions together
are one logistic regression, in which evidence that two rules share is not counted twice. Each function keeps the
shape that its rule's docstring claims.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, special

from rule_server.memberships import Membership
from signal_server.arrays import Floats

_QUANTILES = (0.02, 0.12, 0.3, 0.5, 0.7, 0.88, 0.98)
_LEAST_OBSERVATIONS = 20  # of right and of wrong; with fewer, a function stays as it is
_RIDGE = 6.0
_LARGEST_CERTAINTY = 0.95


@dataclass(frozen=True)
class Observation:
    group: str  # right and wrong hypotheses count equally within a group
    is_right: bool
    values: Sequence[tuple[str, float]]  # each membership function, and the value that it was given


def _to_weight(certainty: float) -> float:
    return float(-np.sign(certainty) * np.log1p(-min(abs(certainty), _LARGEST_CERTAINTY)))


def _to_certainties(weights: Floats) -> tuple[float, ...]:
    return tuple((np.sign(weights) * np.minimum(-np.expm1(-np.abs(weights)), _LARGEST_CERTAINTY)).tolist())


def _descents(knots: Floats, shape: str | None, typical: float) -> Floats:
    """Map a top height and one non-negative drop for each gap to the height at each knot."""
    top = {"rising": len(knots) - 1, "falling": 0}.get(shape or "", int(np.abs(knots - typical).argmin()))
    knot, gap = np.arange(len(knots))[:, None], np.arange(len(knots) - 1)
    passes_gap = ((knot <= gap) & (gap < top)) | ((top <= gap) & (gap < knot))
    return np.hstack([np.ones((len(knots), 1)), -1.0 * passes_gap])


def fit_functions(functions: Mapping[str, Membership], observations: Sequence[Observation]) -> dict[str, Membership]:
    """Return every function that has a shape: fitted, or unchanged if it was seen too seldom."""
    is_right = np.array([observation.is_right for observation in observations])
    seen: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for row, observation in enumerate(observations):
        for name, value in observation.values:
            seen[name].append((row, value))

    fixed = np.zeros(len(observations))
    columns, layouts = [], {}
    for name, pairs in sorted(seen.items()):
        rows, values = (np.array(column) for column in zip(*pairs, strict=True))
        knots = np.unique([float(f"{knot:.3g}") for knot in np.quantile(values, _QUANTILES)])
        rarer = min(is_right[rows].sum(), (~is_right[rows]).sum())
        if functions[name].shape is None or rarer < _LEAST_OBSERVATIONS or len(knots) < 2:
            np.add.at(fixed, rows, [_to_weight(functions[name](value)) for value in values])
            continue
        descents = _descents(knots, functions[name].shape, float(np.median(values[is_right[rows]])))
        block = np.column_stack([np.interp(values, knots, column) for column in descents.T])
        placement = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(observations), len(rows)))
        columns.append(placement @ sparse.csr_array(block))
        layouts[name] = (knots, descents)

    fitted = {name: function for name, function in functions.items() if function.shape}
    if layouts:
        heights = sparse.block_diag([descents for _, descents in layouts.values()], format="csr")
        is_drop = np.concatenate([np.arange(len(knots)) > 0 for knots, _ in layouts.values()])
        weights = heights @ _solve(sparse.hstack(columns, format="csr"), fixed, observations, heights, is_drop)
        for name, (knots, _) in layouts.items():
            fitted[name] = Membership(
                tuple(knots.tolist()), _to_certainties(weights[: len(knots)]), functions[name].shape
            )
            weights = weights[len(knots) :]
    return fitted


def _solve(
    design: sparse.csr_array,
    fixed: Floats,
    observations: Sequence[Observation],
    heights: sparse.csr_array,
    is_drop: Floats,
) -> Floats:
    counts = Counter((observation.group, observation.is_right) for observation in observations)
    signs = np.array([1.0 if observation.is_right else -1.0 for observation in observations])
    importance = np.array(
        [
            np.sqrt((1 + counts[each.group, not each.is_right]) / counts[each.group, each.is_right])
            for each in observations
        ]
    )

    def loss(parameters: Floats) -> tuple[float, Floats]:
        margins, weights = signs * (design @ parameters + fixed), heights @ parameters
        value = importance @ np.logaddexp(0, -margins) + _RIDGE * weights @ weights
        return value, design.T @ (-signs * importance * special.expit(-margins)) + 2 * _RIDGE * (heights.T @ weights)

    bounds = [(0 if drop else None, None) for drop in is_drop]
    return np.asarray(optimize.minimize(loss, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x)
