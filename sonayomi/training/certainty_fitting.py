"""Fits a calibration by logistic regression: a smooth curve for each measured sign, and an offset for each kind."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse, special

from rule_server.for_training import Calibration, Membership

_QUANTILES = (0.005, 0.04, 0.15, 0.4, 0.7, 0.95)
_LEAST_SEEN = 20  # a rarer sign stays as it was
_CURVE_PULL, _OFFSET_PULL, _BIAS_PULL = 6.0, 12.0, 0.02  # towards what was known, on each squared change


class Case(NamedTuple):
    signs: Mapping[str, float]
    is_right: bool


def _is_kind(name: str) -> bool:
    return " " in name


def fit_calibration(cases: Sequence[Case], known: Calibration) -> Calibration:
    """Few cases change the `known` calibration little."""
    seen = Counter(name for case in cases for name in case.signs)
    rows_of = defaultdict[str, list[int]](list)
    for row, case in enumerate(cases):
        for name in case.signs:
            if seen[name] >= _LEAST_SEEN:
                rows_of[name].append(row)

    # Each parameter is a change to what was known. A curve's are its first height, and then its steps.
    columns = [sparse.csr_array(np.ones((len(cases), 1)))]
    pulls = [_BIAS_PULL]
    knots_of = {}
    for name, rows in rows_of.items():
        values = np.array([cases[row].signs[name] for row in rows])
        knots = known.curves[name].values if name in known.curves else np.quantile(values, _QUANTILES)
        knots_of[name] = knots = np.unique([float(f"{knot:.3g}") for knot in knots])
        design = np.column_stack([np.interp(values, knots, step) for step in np.triu(np.ones((len(knots),) * 2))])
        placement = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(cases), len(rows)))
        columns.append(placement @ sparse.csr_array(design))
        pulls += [_OFFSET_PULL if _is_kind(name) else _CURVE_PULL] * len(knots)
    matrix = sparse.hstack(columns, format="csr")
    pull = np.array(pulls)
    given = special.logit(np.clip([known.chance(case.signs) for case in cases], 1e-9, 1 - 1e-9))
    sides = np.array([1.0 if case.is_right else -1.0 for case in cases])

    def loss(changes: np.ndarray) -> tuple[float, np.ndarray]:
        margins = sides * (given + matrix @ changes)
        slope = matrix.T @ (-sides * special.expit(-margins)) + 2 * pull * changes
        return np.logaddexp(0, -margins).sum() + pull @ changes**2, slope

    changes = optimize.minimize(loss, np.zeros(len(pull)), jac=True, method="L-BFGS-B").x
    bias_change, *own_changes = np.split(changes, np.cumsum([1, *map(len, knots_of.values())])[:-1])
    curves = dict(known.curves)
    offsets = dict(known.offsets)
    for (name, knots), steps in zip(knots_of.items(), own_changes, strict=True):
        if _is_kind(name):
            offsets[name] = offsets.get(name, 0.0) + float(steps[0])
        else:
            heights = steps.cumsum() + ([curves[name](knot) for knot in knots] if name in curves else 0.0)
            curves[name] = Membership(tuple(knots.tolist()), tuple(heights.tolist()))
    return Calibration(known.bias + float(bias_change[0]), curves, offsets)
