"""What the feature networks read at each frame: a filter bank, a few known cues, and the TDNN's activations."""

from itertools import pairwise

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.states import summed_by_unit
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS
from signal_server.features.smoothing import moving_average, valley_depth
from signal_server.measuring.contours import Contours, change_over
from signal_server.measuring.spectrogram import BAND_WIDTH_HZ, STEP_MS, Spectrogram, decibels
from sonayomi_wire.v1.signal_pb2 import Contour

FEATURES = ("voiced", "vowel", "fricative", "stop")
_EDGES_HZ = (0, 250, 500, 750, 1000, 1250, 1500, 1875, 2250, 2750, 3250, 3875, 4750, 6000, 8000)
_BANDS = [f"power at {low}-{high} Hz" for low, high in pairwise(_EDGES_HZ)]
# Each cue's name and unit.
BASIC_CUES = [
    (form.format(band), "dB") for form in ("{}", "the change in {}", "the curvature of {}") for band in _BANDS
]
CUES = [
    *BASIC_CUES,
    ("periodicity", ""),
    ("power", "dB"),
    ("power at 500-2750 Hz", "dB"),
    ("power above 2750 Hz against that below 1000 Hz", "dB"),
    ("power below 500 Hz against that at 750-3875 Hz", "dB"),
    ("the depth of a valley in power", "dB"),
    ("the depth of a valley above 500 Hz", "dB"),
    ("the sharpest rise within 50 ms", "dB"),
    *((f"the TDNN's activation for {feature} phonemes", "") for feature in FEATURES),
]
_STEPS_A_FRAME = round(FRAME_MS / STEP_MS)
_FLOOR_POWER = 1e-6


def frame_cues(spectrogram: Spectrogram, scores: FrameScores, has_feature: Floats) -> Floats:
    """Frames by `CUES`. `has_feature` is features by units."""
    activations = summed_by_unit(np.exp(scores.log_probability)) @ has_feature.T
    return np.hstack([signal_cues(spectrogram, len(activations)), activations], dtype=np.float32)


def signal_cues(spectrogram: Spectrogram, frames: int) -> Floats:
    """Those that need no model, which come first."""
    steps = np.minimum(np.arange(frames) * _STEPS_A_FRAME + _STEPS_A_FRAME // 2, len(spectrogram.power) - 1)
    starts = (np.array(_EDGES_HZ[:-1]) / BAND_WIDTH_HZ).astype(int)
    band_power = np.add.reduceat(spectrogram.power, starts, axis=1)
    power = moving_average(band_power, 2 * _STEPS_A_FRAME)[steps] + _FLOOR_POWER

    def level(low_hz: int, high_hz: int) -> Floats:
        return decibels(power[:, _EDGES_HZ.index(low_hz) : _EDGES_HZ.index(high_hz)].sum(axis=1))

    bank = decibels(power)
    upper = level(500, 8000)
    rises = np.pad(change_over(upper, 1), 5, mode="edge")
    periodicity = Contours(spectrogram).values(Contour(kind=Contour.PERIODICITY))[steps]
    whole = level(0, 8000)
    hiss = level(2750, 8000) - level(0, 1000)
    murmur = level(0, 500) - level(750, 3875)
    steepest_rise = np.lib.stride_tricks.sliding_window_view(rises, 11).max(axis=1)
    known = [
        periodicity,
        whole,
        level(500, 2750),
        hiss,
        murmur,
        valley_depth(whole, 20),
        valley_depth(upper, 20),
        steepest_rise,
    ]
    delta = change_over(bank, 2)
    delta_delta = change_over(delta, 2)
    return np.column_stack([bank, delta, delta_delta, *known]).astype(np.float32)
