"""Filters along time: the moving average, and the closing that fills valleys."""

import numpy as np

from signal_server.features.arrays import Floats
from signal_server.features.compiled import compiled


@compiled("f8[::1](f8[:], i8)", "f8[::1](f4[:], i8)", is_brief=True)
def _average(values: Floats, half: int) -> Floats:
    averages = np.empty(len(values))
    last = len(values) - 1
    ahead, behind = 0.0, 0.0  # two sums that only grow: one running sum would drift below zero after a loud sound
    for index in range(-half, half):
        ahead += values[min(max(index, 0), last)]
    for index in range(len(values)):
        ahead += values[min(index + half, last)]
        averages[index] = (ahead - behind) / (2 * half + 1)
        behind += values[max(index - half, 0)]
    return averages


@compiled("f8[:, ::1](f8[:, :], i8)", is_brief=True)
def _average_columns(values: Floats, half: int) -> Floats:
    averages = np.empty(values.shape)
    last = len(values) - 1
    ahead = np.zeros(values.shape[1])
    behind = np.zeros(values.shape[1])
    for index in range(-2 * half, len(values)):
        entering = values[min(max(index + half, 0), last)]
        leaving = values[max(index - half, 0)]
        for column in range(len(ahead)):
            ahead[column] += entering[column]
        for column in range(len(ahead) if index >= 0 else 0):
            averages[index, column] = (ahead[column] - behind[column]) / (2 * half + 1)
            behind[column] += leaving[column]
    return averages


def moving_average(values: Floats, width: int) -> Floats:
    """Average along the first axis over `width` values, rounded up to an odd count so that nothing shifts."""
    if width < 2:
        return values
    return (_average if values.ndim == 1 else _average_columns)(values, width // 2)


@compiled("f8[::1](f8[::1], i8)", is_brief=True)
def _window_maxima(values: Floats, width: int) -> Floats:
    """In time that does not grow with the width, from running maxima within blocks (van Herk's method)."""
    rising = values.copy()
    falling = values.copy()
    for first in range(0, len(values), width):
        end = min(first + width, len(values))
        for index in range(first + 1, end):
            rising[index] = max(rising[index], rising[index - 1])
        for index in range(end - 2, first - 1, -1):
            falling[index] = max(falling[index], falling[index + 1])
    for index in range(len(values) - width + 1):
        falling[index] = max(falling[index], rising[index + width - 1])
    return falling[: len(values) - width + 1]


def valley_depth(values: Floats, width: int) -> Floats:
    """A morphological closing, less the values."""
    width = width // 2 * 2 + 1
    padded = np.concatenate([values[:1].repeat(width - 1), values, values[-1:].repeat(width - 1)])
    return -_window_maxima(-_window_maxima(padded, width), width) - values
