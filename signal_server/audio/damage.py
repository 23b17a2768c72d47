"""Finds where a file's samples are garbage, and restores them if a lost or added byte was the cause.

Such samples are white noise over the whole range. Left in, they would set the speech level and bury the real speech.
Copying 16-bit audio as text, which changes line ends, is one way to get them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from signal_server.features.arrays import Floats, true_runs
from signal_server.features.smoothing import moving_average

_FRAME_SECONDS = 0.02
_RMS_RANGE = (0.48, 0.66)  # an even spread has 0.58; speech gets there only by clipping
_RAIL = 0.97
_MOST_AT_RAILS = 0.08
_MOST_CORRELATION = 0.2
_LEAST_FRAMES = 4
_BRIDGED_FRAMES = 40  # quiet sounds within the damage do not overflow, but are just as wrong
_MARGIN_FRAMES = 2
_FULL_SCALE = 32768
_LEAST_PEAKS_TRIED = 200
_PEAK_SHORTFALLS = 6  # times what is usual: the peak of so many even values falls about a value's share short
_TRIAL_SAMPLES = 4000
_SCREENING_SAMPLES = 250
_SCREENED_SCALES = 12
_BRIEF_FRAME_SECONDS = 0.005
_LEAST_BRIEF_FRAMES = 2
_SEAM_SECONDS = 0.0015
_BESIDE_SEAM_SECONDS = 0.01
_SHIFTS = (-1, 0, 1)
_LEAST_SMOOTHING = 8
_FINE_SCALES = 1 + np.linspace(-1.5, 1.5, 61) / _FULL_SCALE  # the peak was rounded too
_ROUNDING_STEPS = 0.52  # of the file's samples: half a step, and a little for the error of the scale
_CUBIC_THROUGH_NEIGHBOURS = np.array([-1, 4, 0, 4, -1]) / 6
_DECLICKING_PASSES = 3  # a click also misleads the choice beside it


class Damage(NamedTuple):
    start_seconds: float
    end_seconds: float
    is_restored: bool


def mend(samples: Floats, rate_hz: int) -> list[Damage]:
    """Restore damaged samples in place, or else silence them. Full scale is 1."""
    if max(samples.max(), -samples.min()) <= _RMS_RANGE[0]:
        return []
    size = round(_FRAME_SECONDS * rate_hz)
    frames = _in_frames(samples, size)
    is_garbage = _garbage(frames)
    garbage = frames[is_garbage].ravel() if is_garbage.any() else _brief_garbage(samples, rate_hz)
    if not len(garbage):
        return []
    if (restored := _with_bytes_paired_again(samples, garbage[:_TRIAL_SAMPLES])) is not None:
        return _put_back(samples, restored, rate_hz)

    damage = []
    for first, end in _bridged(is_garbage, _BRIDGED_FRAMES):
        if is_garbage[first:end].sum() >= _LEAST_FRAMES:
            start = max(0, first - _MARGIN_FRAMES) * size
            stop = (end + _MARGIN_FRAMES) * size if len(frames) - end > _BRIDGED_FRAMES else len(samples)
            samples[start:stop] = 0
            damage.append(Damage(start / rate_hz, stop / rate_hz, is_restored=False))
    return damage


def _in_frames(values: NDArray[Any], size: int) -> NDArray[Any]:
    return values[: len(values) // size * size].reshape(-1, size)


def _brief_garbage(samples: Floats, rate_hz: int) -> Floats:
    """A second slip can end the first within a frame. So little is restored if it can be, and never silenced."""
    frames = _in_frames(samples, round(_BRIEF_FRAME_SECONDS * rate_hz))
    garbage = frames[_garbage(frames)]
    return garbage.ravel() if len(garbage) >= _LEAST_BRIEF_FRAMES else samples[:0]


def _put_back(samples: Floats, restored: Floats, rate_hz: int) -> list[Damage]:
    """Take the restored samples wherever they are smoother."""
    size = round(_BRIEF_FRAME_SECONDS * rate_hz)
    is_better = moving_average(_roughness(restored), size) < moving_average(_roughness(samples), size)
    samples[is_better] = restored[is_better]
    for seam in np.flatnonzero(np.diff(is_better)).tolist():
        _smooth_seam(samples, seam, rate_hz)
    longest_gap = round(_BRIDGED_FRAMES * _FRAME_SECONDS / _BRIEF_FRAME_SECONDS)
    spans = _bridged(_in_frames(is_better, size).mean(axis=1) > 0.5, longest_gap)
    return [Damage(first * size / rate_hz, end * size / rate_hz, is_restored=True) for first, end in spans]


def _smooth_seam(samples: Floats, seam: int, rate_hz: int) -> None:
    """Where the byte slipped, a few samples are wrong on either reading, and would be a loud click."""
    reach = round(_SEAM_SECONDS * rate_hz)
    beside = round(_BESIDE_SEAM_SECONDS * rate_hz)
    places = np.arange(max(0, seam - beside), min(len(samples), seam + beside))
    is_near = np.abs(places - seam) <= reach
    heights = np.abs(samples[places])
    is_wrong = is_near & (heights > heights[~is_near].max(initial=0.0))
    samples[places[is_wrong]] = np.interp(places[is_wrong], places[~is_wrong], samples[places[~is_wrong]])


def _garbage(frames: Floats) -> NDArray[np.bool_]:
    energy = np.einsum("ij,ij->i", frames, frames)
    mean_square = energy / frames.shape[1]
    is_garbage: NDArray[np.bool_] = (mean_square > _RMS_RANGE[0] ** 2) & (mean_square < _RMS_RANGE[1] ** 2)
    loud = frames[is_garbage]
    correlation = np.abs([np.einsum("ij,ij->i", loud[:, lag:], loud[:, :-lag]) for lag in (1, 2, 3)]).max(axis=0)
    is_white = correlation < _MOST_CORRELATION * energy[is_garbage]
    is_garbage[is_garbage.copy()] = is_white & ((abs(loud) > _RAIL).mean(axis=1) < _MOST_AT_RAILS)
    return is_garbage


def _bridged(flags: NDArray[np.bool_], longest_gap: int) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for first, end in true_runs(flags):
        if runs and first - runs[-1][1] <= longest_gap:
            runs[-1] = (runs[-1][0], end)
        else:
            runs.append((first, end))
    return runs


def _roughness(samples: Floats) -> Floats:
    return np.asarray(np.abs(np.diff(samples, prepend=samples[..., :1])))


def _paired_again(samples: Floats, scale: float | Floats, shift: int) -> Floats:
    """Each low byte was a high one, and its partner is the high byte of the sample `shift` away."""
    words = np.round(samples.astype(np.float64) * scale).astype(np.int32)
    return np.asarray(_paired_words(words, shift) / scale)


def _paired_words(words: NDArray[np.int32], shift: int) -> NDArray[np.int16]:
    high_bytes = words & 0xFF
    low_bytes = np.roll(words, shift, axis=-1) >> 8 & 0xFF
    return np.asarray((high_bytes << 8) | low_bytes).astype(np.int16)


def _paired_without_clicks(samples: Floats, scale: float, shift: int) -> Floats:
    """Turning a file down rounds some pairs of words to one. The wrong one of a pair is a click, 256 steps high."""
    exact = samples.astype(np.float64) * scale
    words = np.round(exact).astype(np.int32)
    others = words + np.where(exact > words, 1, -1).astype(np.int32)
    is_ambiguous = np.abs(exact - others) <= _ROUNDING_STEPS * scale / _FULL_SCALE
    others = np.where(is_ambiguous, others, words)
    first = _paired_words(words, shift)
    second = _paired_words(others, shift)
    paired = first
    for _ in range(_DECLICKING_PASSES):
        expected = np.convolve(paired, _CUBIC_THROUGH_NEIGHBOURS, "same")
        is_other_smoother = np.abs(second - expected) < np.abs(first - expected)
        paired = _paired_words(np.where(is_other_smoother, others, words), shift)
    return np.asarray(paired / scale)


def _roughness_when_paired(garbage: Floats, scales: Floats) -> Floats:
    """Shifts by scales."""
    words = np.round(garbage.astype(np.float64) * scales[:, None]).astype(np.int32)
    return np.array([_roughness(_paired_words(words, shift).astype(np.float64)).mean(axis=1) for shift in _SHIFTS])


def _with_bytes_paired_again(samples: Floats, garbage: Floats) -> Floats | None:
    """If the file was normalised after the damage, the garbage's peak tells the gain: it had reached full scale."""
    peak = float(np.abs(samples).max())
    peaks_tried = max(_LEAST_PEAKS_TRIED, _PEAK_SHORTFALLS * _FULL_SCALE // len(garbage))
    scales = np.array([_FULL_SCALE, *((_FULL_SCALE - np.arange(peaks_tried)) / peak)])
    screened = _roughness_when_paired(garbage[-_SCREENING_SAMPLES:], scales).min(axis=0)
    scales = scales[screened.argsort(kind="stable")[:_SCREENED_SCALES]]
    roughness = _roughness_when_paired(garbage, scales)
    scales = scales[roughness.min(axis=0).argmin()] * _FINE_SCALES
    roughness = _roughness_when_paired(garbage, scales)
    row = roughness.min(axis=1).argmin()
    scale = float(np.median(scales[roughness[row] == roughness.min()]))
    shift = _SHIFTS[row]
    # Medians, because the frames at the ends of the garbage also hold sound samples, which this pairing spoils.
    before, after = (np.median(_roughness(each)) for each in (garbage, _paired_again(garbage, scale, shift)))
    return _paired_without_clicks(samples, scale, shift) if after * _LEAST_SMOOTHING < before else None
