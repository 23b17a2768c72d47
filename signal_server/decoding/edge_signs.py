"""What the spectrogram alone says of each finished boundary. docs/certainty.md explains the signs."""

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled
from signal_server.features.smoothing import moving_average
from signal_server.measuring.spectrogram import STEP_MS, Spectrogram, decibels

_EDGE_STEPS = 8  # 20 ms on each side of an edge
_EDGE_SHIFTS_STEPS = np.array([0, -16, -10, 10, 16])
_EDGE_FLOOR = 1e-6
_BROAD_BANDS = [0, 2, 4, 6, 8, 10, 13, 16, 20, 24, 29, 35, 42, 52]  # the first of the spectrogram's in each
_FORMANT_BANDS = slice(2, 32)  # 250 to 4,000 Hz
_SMOOTHING_STEPS = 6  # longer than a low voice's period
_REACH_STEPS = 60  # of a long sound, only so much beside the boundary is read
_ONSET_STEPS = (4, 16)  # 10 to 40 ms into a sound
_BESIDE_STEPS = (6, 11)  # about as far from a boundary as one may be wrong


def edge_signs(spectrogram: Spectrogram, periodicity: Floats, starts_ms: Floats) -> dict[str, Floats]:
    power = spectrogram.power
    steps = np.round(starts_ms / STEP_MS).astype(np.int64)
    changes_db = _changes_db(power, steps, _EDGE_SHIFTS_STEPS, _EDGE_STEPS)
    here = changes_db[:, 0]
    beside = changes_db[:, 1:].max(axis=1)

    steps = steps.clip(0, len(power) - 1)
    firsts = np.maximum(np.concatenate([[0], steps[:-1]]), steps - _REACH_STEPS)
    ends = np.minimum(np.append(steps[1:], len(power)), steps + _REACH_STEPS)
    spans = np.column_stack([firsts, steps, ends])
    spectra_db = _smooth_levels_db(np.add.reduceat(power, _BROAD_BANDS, axis=1) + _EDGE_FLOOR)
    formants_db = _smooth_levels_db(power[:, _FORMANT_BANDS].sum(axis=1))
    whole_db = _smooth_levels_db(power.sum(axis=1))
    late_rises_db, least_periodicities, weaker_levels_db = _level_signs(formants_db, whole_db, periodicity, spans)
    split_steps, misplaced_shares = _shape_signs(spectra_db, spans)
    return {
        "sharpness_db": here,
        "sharper_nearby_db": beside - here,
        "late_rise_db": late_rises_db,
        "onset_periodicity": least_periodicities,
        "weaker_level_db": weaker_levels_db,
        "split_ms": STEP_MS * split_steps,
        "misplaced_share": misplaced_shares,
    }


def _smooth_levels_db(power: Floats) -> Floats:
    return np.ascontiguousarray(decibels(moving_average(power, _SMOOTHING_STEPS)), dtype=np.float64)


@compiled("f8[:, ::1](f8[:, ::1], i8[::1], i8[::1], i8)", is_brief=True, in_any_order=True)
def _changes_db(power: Floats, steps: Integers, shifts: Integers, width: int) -> Floats:
    """Steps by shifts: how much the spectrum differs between the `width` before and after, as a root mean square."""
    changes = np.zeros((len(steps), len(shifts)))
    last = len(power) - 1
    before, after = np.empty(power.shape[1]), np.empty(power.shape[1])
    for place in range(len(steps)):
        for number in range(len(shifts)):
            before[:] = width * _EDGE_FLOOR
            after[:] = width * _EDGE_FLOOR
            middle = steps[place] + shifts[number]
            for distance in range(1, width + 1):
                earlier = power[min(max(middle - distance, 0), last)]
                later = power[min(max(middle + distance, 0), last)]
                for band in range(len(before)):
                    before[band] += earlier[band]
                    after[band] += later[band]
            total = 0.0
            for band in range(0, len(before), 2):
                total += np.log10((after[band] + after[band + 1]) / (before[band] + before[band + 1])) ** 2
            changes[place, number] = 10 * np.sqrt(2 * total / len(before))
    return changes


@compiled("f8[:, ::1](f8[::1], f8[::1], f8[::1], i8[:, ::1])", is_brief=True)
def _level_signs(formants_db: Floats, whole_db: Floats, periodicity: Floats, spans: Integers) -> Floats:
    """For each boundary: the rise after the next sound's onset, its least periodicity, and the weaker side's peak."""
    signs = np.empty((3, len(spans)))
    for place in range(len(spans)):
        first, edge, end = spans[place]
        end = max(end, edge + 1)
        onset = min(edge + _ONSET_STEPS[0], end - 1)
        onset_end = min(edge + _ONSET_STEPS[1], end)
        signs[0, place] = formants_db[edge:end].max() - formants_db[onset:onset_end].min()
        signs[1, place] = periodicity[onset:onset_end].min()
        signs[2, place] = min(whole_db[first : max(edge, first + 1)].max(), whole_db[edge:end].max())
    return signs


@compiled("f8[::1](f8[:, ::1], i8, i8)", is_brief=True)
def _mean_spectrum(spectra_db: Floats, first: int, end: int) -> Floats:
    """Of at least one step, within the stretch."""
    first = min(max(first, 0), len(spectra_db) - 1)
    end = min(max(end, first + 1), len(spectra_db))
    total = np.zeros(spectra_db.shape[1])
    for step in range(first, end):
        total += spectra_db[step]
    return total / (end - first)


@compiled("i8(f8[:, ::1], i8, i8)", is_brief=True)
def _best_split(spectra_db: Floats, first: int, end: int) -> int:
    """The step that leaves the least variance in the two parts."""
    mean = _mean_spectrum(spectra_db, first, end)
    excess = np.zeros(len(mean))
    best_step = first
    best_gain = -1.0
    for step in range(first + 1, end):
        squares = 0.0
        for band in range(len(mean)):
            excess[band] += spectra_db[step - 1, band] - mean[band]
            squares += excess[band] ** 2
        gain = squares / ((step - first) * (end - step))
        if gain > best_gain:
            best_step = step
            best_gain = gain
    return best_step


@compiled("f8[:, ::1](f8[:, ::1], i8[:, ::1])", is_brief=True)
def _shape_signs(spectra_db: Floats, spans: Integers) -> Floats:
    """For each boundary: the steps to the best split, and how far either side's spectrum has gone to the other's."""
    signs = np.empty((2, len(spans)))
    near, far = _BESIDE_STEPS
    for place in range(len(spans)):
        first, edge, end = spans[place]
        split = _best_split(spectra_db, (first + edge) // 2, min((edge + end) // 2 + 1, len(spectra_db)))
        signs[0, place] = abs(split - edge)
        left = _mean_spectrum(spectra_db, (2 * first + edge) // 3, (first + 2 * edge) // 3 + 1)
        right = _mean_spectrum(spectra_db, (2 * edge + end) // 3, (edge + 2 * end) // 3 + 1)
        way = (right - left) / (((right - left) ** 2).sum() + 1e-9)
        early = ((_mean_spectrum(spectra_db, edge - far + 1, edge - near + 1) - left) * way).sum()
        late = ((right - _mean_spectrum(spectra_db, edge + near, edge + far)) * way).sum()
        signs[1, place] = max(early, late)
    return signs
