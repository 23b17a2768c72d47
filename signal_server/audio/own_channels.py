"""Finds whether speakers have channels to themselves, when no transcript says who speaks when."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from signal_server.audio.containers import Block
from signal_server.audio.speaker_channels import Spans, frame_powers
from signal_server.features.arrays import Floats
from signal_server.speech.packing import runs

_SMOOTHING_FRAMES = 5
_LOUD_QUANTILE = 0.99
_FLOOR_QUANTILE = 0.05
_SPEECH_RANGE_DB = 20.0  # under the channel's loud moments
_LEAST_OVER_FLOOR_DB = 10.0
_LEAST_LEAD_DB = 6.0  # less is a stereo image of the room, which is better mixed
_LEAST_OWN_SHARE = 0.1  # of a channel's loud frames
_LEAK_LAG_DB = 10.0
_SILENCE = 1e-12


class OwnChannels:
    """A channel is a speaker's own if it often leads all the others. Levels count from each channel's loud moments,
    so it does not matter how each microphone's gain was set.

    Attributes
    ----------
    turns
        By channel, counted from 1: when it leads. It is empty unless two or more channels do.
    """

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.turns: dict[int, Spans] = {}
        frames = frame_powers(blocks)
        if frames is None or len(frames[0]) < _SMOOTHING_FRAMES:
            return
        self._times, powers = frames
        padded = np.pad(powers, ((_SMOOTHING_FRAMES // 2,) * 2, (0, 0)), mode="edge")
        levels_db = 10 * np.log10(sliding_window_view(padded, _SMOOTHING_FRAMES, axis=0).mean(axis=2) + _SILENCE)
        self._levels_db = levels_db - np.quantile(levels_db, _LOUD_QUANTILE, axis=0)
        floors_db = np.quantile(self._levels_db, _FLOOR_QUANTILE, axis=0)
        is_loud = self._levels_db > np.maximum(-_SPEECH_RANGE_DB, floors_db + _LEAST_OVER_FLOOR_DB)
        live = [int(column) + 1 for column in np.flatnonzero(is_loud.any(axis=0))]
        turns: dict[int, Spans] = {}
        for channel in live if len(live) > 1 else ():
            leads = is_loud[:, channel - 1] & (self._lead_db(channel, live) > _LEAST_LEAD_DB)
            if leads.sum() > _LEAST_OWN_SHARE * is_loud[:, channel - 1].sum():
                turns[channel] = [(self._times[run[0]], self._times[run[-1]]) for run in runs(leads)]
        if len(turns) > 1:
            self.turns = turns

    def is_leak(self, channel: int, seconds: Floats) -> np.ndarray:
        """For each time: whether all that this channel has then is another channel's speaker, heard from afar."""
        is_faint = self._levels_db[:, channel - 1] < -_LEAK_LAG_DB
        leaks = is_faint & (self._lead_db(channel, self.turns) < -_LEAK_LAG_DB)
        return np.asarray(leaks[np.minimum(np.searchsorted(self._times, seconds), len(leaks) - 1)])

    def _lead_db(self, channel: int, rivals: Iterable[int]) -> Floats:
        others = [rival - 1 for rival in rivals if rival != channel]
        return np.asarray(self._levels_db[:, channel - 1] - self._levels_db[:, others].max(axis=1))
