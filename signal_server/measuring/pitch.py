"""The fundamental frequency every 10 ms.

After Boersma, "Accurate short-term analysis of the fundamental frequency and the harmonics-to-noise ratio of a sampled
sound": peaks of the normalised autocorrelation are candidates, and the best path through them pays for each jump.
"""

import numpy as np
import soxr
import torch

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.compiled import compiled
from signal_server.features.filterbank import FRAME_MS, framed_power

_RATE_HZ = 8000
_FLOOR_HZ = 60.0
_CEILING_HZ = 800.0
_WINDOW = torch.hann_window(352, periodic=False)  # 44 ms
_FFT_SAMPLES = 512
_LAGS = round(_RATE_HZ / _FLOOR_HZ) + 2
_WINDOW_CORRELATION = np.correlate(_WINDOW.numpy(), _WINDOW.numpy(), "full")[len(_WINDOW) - 1 :][:_LAGS]
_CANDIDATES = 6
_VOICING_STRENGTH = 0.45
_SILENT_DB = -36.0
_OCTAVE_COST = 0.02
_JUMP_COST = 0.5
_SWITCH_COST = 0.14
# Creak and strong formants suggest pitches far from the speaker's own. A second pass makes those pay.
_FREE_OCTAVES = 0.6
_STRAYING_COST = 0.6


@compiled("UniTuple(f8[:, ::1], 2)(f4[:, ::1])", is_brief=True)
def _candidates(correlation: Floats) -> tuple[Floats, Floats]:
    """Frames by candidates: their pitches in octaves above 1 Hz, and their strengths. Column 0 is left for no pitch."""
    octaves = np.zeros((len(correlation), _CANDIDATES))
    strengths = np.full((len(correlation), _CANDIDATES), -1e3)
    for frame in range(len(correlation)):
        for lag in range(int(_RATE_HZ / _CEILING_HZ), _LAGS - 1):
            before, here, after = correlation[frame, lag - 1 : lag + 2]
            if here > 0.2 and here > before and here >= after:
                shift = 0.5 * (after - before) / (2 * here - before - after)
                octave = np.log2(_RATE_HZ / (lag + shift))
                height = here + 0.25 * (after - before) * shift
                strength = min(height, 1 / height) + _OCTAVE_COST * (octave - np.log2(_CEILING_HZ))
                weakest = 1 + strengths[frame, 1:].argmin()
                if strength > strengths[frame, weakest]:
                    octaves[frame, weakest] = octave
                    strengths[frame, weakest] = strength
    return octaves, strengths


@compiled("f8[::1](f8[:, ::1], f8[:, ::1])", is_brief=True)
def _viterbi(octaves: Floats, strengths: Floats) -> Floats:
    totals = strengths.copy()
    origins = np.zeros(strengths.shape, np.int64)
    for frame in range(1, len(totals)):
        for now in range(_CANDIDATES):
            best = -np.inf
            for last in range(_CANDIDATES):
                if now and last:
                    cost = _JUMP_COST * abs(octaves[frame, now] - octaves[frame - 1, last])
                else:
                    cost = _SWITCH_COST if now or last else 0.0
                total = totals[frame - 1, last] - cost
                if total > best:
                    best = total
                    origins[frame, now] = last
            totals[frame, now] += best
    path = np.empty(len(totals))
    choice = totals[-1].argmax()
    for frame in range(len(totals) - 1, -1, -1):
        path[frame] = octaves[frame, choice] if choice else np.nan
        choice = origins[frame, choice]
    return path


def pitch_hz(samples: Floats) -> Floats:
    """Frame `n` is centred on `n` times 10 ms. It is NaN where there is no voice."""
    slow = soxr.resample(samples, SAMPLE_RATE_HZ, _RATE_HZ, "LQ")
    half = len(_WINDOW) // 2
    power = framed_power(slow, _WINDOW, _RATE_HZ * FRAME_MS // 1000, _FFT_SAMPLES, margins=(half, half))
    correlation = torch.fft.irfft(torch.from_numpy(power)).numpy()[:, :_LAGS]
    energy = correlation[:, 0] + 1e-30
    window_correction = _WINDOW_CORRELATION[0] / _WINDOW_CORRELATION
    octaves, strengths = _candidates(correlation / energy[:, None] * window_correction)
    level_db = 10 * np.log10(energy / energy.max())
    strengths[:, 0] = _VOICING_STRENGTH + np.maximum(0, _SILENT_DB + 6 - level_db) / 12
    path = _viterbi(octaves, strengths)
    if not np.isnan(path).all():
        straying = np.maximum(0, np.abs(octaves[:, 1:] - np.nanmedian(path)) - _FREE_OCTAVES)
        strengths[:, 1:] -= _STRAYING_COST * np.minimum(straying, 0.6)
        path = _viterbi(octaves, strengths)
    return np.asarray(np.exp2(path))
