"""What is known about each frame besides the network's scores, and how that bends the search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Flags, Floats

# Scores are natural logs a frame, against the best state of the frame.
_SKIP_SCALE_AFTER_GAP = 0.02
_FRAMES_AFTER_GAP = 40
_OUTSIDE_PAUSE = -2.0  # beyond an utterance's interval, speech is probably someone else's
_OUTSIDE_SPEECH = -0.5
_EDGE_PAUSE = -3.4  # and just inside a rough one, it may be
_EDGE_FRAMES = 30
_TAKEN_SPEECH = -30.0
_NOISE_OVER_SPEECH = -2.5
_NOISE_OVER_SOUND = 0.5
_NOISE_OVER_QUIET = -1.5
_NOISY_FLOOR_DB = -18.0
_COVERING_FLOORS_DB = (-24.0, -13.0)
_LEAST_SOUND_DB = -24.0
_SOUND_OVER_FLOOR_DB = 10.0


def sounding(levels_db: Floats, *, least_db: float, over_floor_db: float) -> Flags:
    """For each frame: whether it is loud enough, both against the speech level and against the noise floor."""
    return levels_db > max(least_db, float(np.quantile(levels_db, 0.1)) + over_floor_db)


class Conditions(NamedTuple):
    """One value for each frame, and one more for the end."""

    skip_scales: Floats  # the share of its cost for which a word can be left out here
    pause_floors: Floats  # the least that a pause scores
    speech_bonuses: Floats
    levels_db: Floats  # against the speech level

    def part(self, first_frame: int, end_frame: int) -> "Conditions":
        return Conditions(*(values[first_frame : end_frame + 1] for values in self))

    @property
    def is_own(self) -> Flags:
        """For each frame: whether a voice in it is taken to be the speaker's."""
        return self.pause_floors[:-1] <= _EDGE_PAUSE

    @property
    def is_well_inside(self) -> Flags:
        """For each frame: whether it is clear of the utterance's edges, where the next one's voice may lie."""
        return np.isneginf(self.pause_floors[:-1])

    @property
    def is_noisy(self) -> bool:
        return self._floor_db > _NOISY_FLOOR_DB

    @property
    def covering(self) -> float:
        """How far the noise covers weak speech, from 0 to 1."""
        return float(np.interp(self._floor_db, _COVERING_FLOORS_DB, (0.0, 1.0)))

    @property
    def _floor_db(self) -> float:
        return float(np.quantile(self.levels_db[:-1], 0.05))

    def applied(self, emissions: Floats) -> Floats:
        bent = emissions + self.speech_bonuses[:-1, None].astype(emissions.dtype)
        bent[:, 0] = np.maximum(emissions[:, 0], self.pause_floors[:-1])
        return bent

    def noise_scores(self, emissions: Floats) -> Floats:
        """For a tag: it takes speech that no word fits, and any loud sound that the network hears as a pause."""
        is_sound = sounding(self.levels_db[:-1], least_db=_LEAST_SOUND_DB, over_floor_db=_SOUND_OVER_FLOOR_DB)
        as_pause = emissions[:, 0] + np.where(is_sound, _NOISE_OVER_SOUND, _NOISE_OVER_QUIET)
        return np.asarray(np.maximum(emissions[:, 1:].max(axis=1) + _NOISE_OVER_SPEECH, as_pause))


class Window(NamedTuple):
    """An utterance's own frames within those that are searched, and how many the speaker's last utterance took."""

    first_frame: int
    end_frame: int
    taken_frames: int
    next_fixed_frame: int | None = None  # the first fixed edge in the speaker's later utterances


def conditions_of(levels_db: Floats, gap_end_frames: Sequence[int], window: Window | None) -> Conditions:
    """Words are readily left out across a gap in the audio, instead of being squeezed in beside it."""
    size = len(levels_db) + 1
    conditions = Conditions(np.ones(size), np.full(size, -np.inf), np.zeros(size), np.append(levels_db, 0.0))
    for frame in (min(size - 1, frame) for frame in gap_end_frames if frame >= 0):
        conditions.skip_scales[frame : frame + _FRAMES_AFTER_GAP] = _SKIP_SCALE_AFTER_GAP
    if window:
        frames = np.arange(size)
        inside_by = np.minimum(frames - window.first_frame, window.end_frame - 1 - frames)
        conditions.pause_floors[inside_by < min(_EDGE_FRAMES, inside_by.max() // 2)] = _EDGE_PAUSE
        conditions.pause_floors[inside_by < 0] = _OUTSIDE_PAUSE
        conditions.speech_bonuses[inside_by < 0] = _OUTSIDE_SPEECH
        conditions.pause_floors[: window.taken_frames] = 0.0
        conditions.speech_bonuses[: window.taken_frames] = _TAKEN_SPEECH
        if window.next_fixed_frame is not None:
            conditions.pause_floors[max(0, window.next_fixed_frame) :] = 0.0
            conditions.speech_bonuses[max(0, window.next_fixed_frame) :] = _TAKEN_SPEECH
    return conditions
