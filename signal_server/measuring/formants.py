"""Formant tracks, by linear prediction of five resonances below a ceiling.

The prediction is weighted towards the moments just after each glottal pulse, after Ma, Kamp and Willems, "Robust signal
selection for linear prediction analysis of voiced speech". A high voice's harmonics then pull the formants less.
"""

import numpy as np
import soxr

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats, Integers
from signal_server.features.compiled import compiled

FORMANTS = 3
_ORDER = 10
_WINDOW_SECONDS = 0.035
_MARGIN_SECONDS = 0.025
_PULSE_SECONDS = 0.0012
_EMPHASIS_HZ = 50.0
_LOWEST_HZ = 150.0
_WIDEST_HZ = 900.0
_ROOT_ITERATIONS = 60


@compiled("c16[::1](f8[::1])", is_brief=True)
def _roots(weights: Floats) -> Floats:
    """Of the predictor's polynomial, by Durand and Kerner's iteration: many times quicker than eigenvalues."""
    roots: Floats = 0.95 * np.exp(1j * (0.3 + 2 * np.pi * np.arange(_ORDER) / _ORDER))
    for _ in range(_ROOT_ITERATIONS):
        moved = 0.0
        for one in range(_ORDER):
            value = 1.0 + 0j
            apart = 1.0 + 0j
            for other in range(_ORDER):
                value = value * roots[one] - weights[other]
                apart *= roots[one] - roots[other] if other != one else 1.0
            step = value / (apart + 1e-300)
            roots[one] = roots[one] - step
            moved = max(moved, abs(step.real) + abs(step.imag))
        if moved < 1e-5:
            break
    return roots


@compiled("f8[:, :, ::1](f8[::1], i8[::1], f8)", in_any_order=True)
def _resonances(samples: Floats, centres: Integers, rate_hz: float) -> Floats:
    """Moments by formants by frequency and bandwidth, in Hz. A formant that is not there is NaN."""
    found = np.full((len(centres), FORMANTS, 2), np.nan)
    half = int(_WINDOW_SECONDS * rate_hz / 2)
    energies = np.cumsum(samples * samples)
    pulse = int(_PULSE_SECONDS * rate_hz)
    window = np.hanning(2 * half)
    for moment, centre in enumerate(centres):
        first, end = centre - half, centre + half
        emphases = window * (energies[first - 1 : end - 1] - energies[first - 1 - pulse : end - 1 - pulse])
        products = np.empty((_ORDER + 1, _ORDER + 1))
        for one in range(_ORDER + 1):
            weighted = emphases * samples[first - one : end - one]
            for other in range(one + 1):
                earlier = samples[first - other : end - other]
                total = 0.0
                for index in range(len(weighted)):
                    total += weighted[index] * earlier[index]
                products[one, other] = products[other, one] = total
        if products[0, 0] < 1e-30:
            continue
        steadied = products[1:, 1:] + 1e-7 * products[0, 0] * np.eye(_ORDER)
        roots = _roots(np.linalg.solve(steadied, products[0, 1:].copy()))
        frequencies = np.angle(roots) * rate_hz / (2 * np.pi)
        widths = np.abs(np.log(np.abs(roots))) * rate_hz / np.pi
        count = 0
        for root in np.argsort(frequencies):
            if count < FORMANTS and _LOWEST_HZ < frequencies[root] < rate_hz / 2 - 50 and widths[root] < _WIDEST_HZ:
                found[moment, count, 0] = frequencies[root]
                found[moment, count, 1] = widths[root]
                count += 1
    return found


def resonances_hz(samples: Floats, times_ms: Floats, ceiling_hz: float) -> Floats:
    """These rising times by formants by frequency and bandwidth."""
    rate_hz = 2 * ceiling_hz
    start_seconds = times_ms[0] / 1000 - _MARGIN_SECONDS
    first, end = (round(each * SAMPLE_RATE_HZ) for each in (start_seconds, times_ms[-1] / 1000 + _MARGIN_SECONDS))
    excerpt = np.zeros(end - first, dtype=np.float32)
    inside = samples[max(0, first) : end]
    excerpt[max(0, -first) : max(0, -first) + len(inside)] = inside
    slow = soxr.resample(excerpt, SAMPLE_RATE_HZ, rate_hz, "MQ").astype(np.float64)
    slow[1:] -= np.exp(-2 * np.pi * _EMPHASIS_HZ / rate_hz) * slow[:-1]
    return _resonances(slow, np.round((times_ms / 1000 - start_seconds) * rate_hz).astype(np.int64), rate_hz)
