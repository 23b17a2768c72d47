"""Voice activity by level: the quietest moment of a stretch, and the endpoint of live speech."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from signal_server.features.arrays import Floats

_QUIET_FRAMES = 30  # longer than the closure of a geminate stop
_PAUSE_FRAMES = 50  # longer than any closure
_KEPT_FRAMES = 20  # of the pause, for the next stretch to start with
_SMOOTHING_FRAMES = 5
_LEAST_RISE_DB = 9.0  # of speech over a pause
_CLEAR_DROP_DB = 30.0
_SOUND_DB = 12.0
_LEAST_SOUND_FRAMES = 11  # a click before a pause is no stretch
_QUIET_SHARE = 0.4  # of the way up from the pause's lowest level to the speech


def quietest_frame(amplitudes: Floats) -> int:
    return int(np.convolve(amplitudes, np.hanning(_QUIET_FRAMES), mode="valid").argmin()) + _QUIET_FRAMES // 2


def settling_frame(power: Floats, longest_frames: int) -> int | None:
    """Where the first stretch ends, given each frame's power; None if that is not yet known."""
    power = power[:longest_frames]
    if len(power) > _PAUSE_FRAMES + _SMOOTHING_FRAMES:
        levels_db = 10 * np.log10(sliding_window_view(power, _SMOOTHING_FRAMES).mean(axis=1) + 1e-12)
        windows = sliding_window_view(levels_db[1:], _PAUSE_FRAMES)
        speech_db = np.maximum.accumulate(levels_db)[: len(windows)]
        drop_db = speech_db - windows.max(axis=1)
        range_db = speech_db - windows.min(axis=1)
        needed_db = np.clip((1 - _QUIET_SHARE) * range_db, _LEAST_RISE_DB, _CLEAR_DROP_DB)
        for frame in np.flatnonzero(drop_db > needed_db).tolist():
            if np.count_nonzero(levels_db[: frame + 1] > speech_db[frame] - _SOUND_DB) >= _LEAST_SOUND_FRAMES:
                return int(frame + _SMOOTHING_FRAMES + _PAUSE_FRAMES - _KEPT_FRAMES)
    half = longest_frames // 2
    return half + quietest_frame(np.sqrt(power[half:])) if len(power) == longest_frames else None
