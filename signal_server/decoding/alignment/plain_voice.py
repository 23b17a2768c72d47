"""The speaker's own voice is no pause, whatever the network makes of it.

A network that has learnt to pass over other sounds also passes over a held vowel. Pitch and level tell them apart.
"""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.alignment.word_graph import Placed
from signal_server.features.arrays import Floats
from signal_server.measuring.pitch import PitchSearch, pitch_hz

# Each pair is the range over which a sign goes from nothing to certain. Levels are against the speech level.
_OWN_PEAK_DB = (-11.0, -6.0)  # a voice that never gets so loud may be someone else's
_FADING_DB = (-20.0, -12.0)
_PEAK_OVER_FLOOR_DB = (12.0, 18.0)  # music and babble have no silence near them
_FLOOR_FRAMES = 201
_SMOOTHING_FRAMES = 5
_LARGEST_STEP_OCTAVES = 0.25
_SHORTEST_VOICE_FRAMES = 5

# In natural logs, for each of the two kinds of score. With more, words are drawn onto laughs and unwritten fillers.
_PAUSE_UNDER_SPEECH = 1.0
_MOST_CORRECTION = 8.0

_LONGEST_GAP_FRAMES = 12
_SHORTEST_NOISE_FRAMES = 10
_LONGEST_TAIL_FRAMES = 25  # voice that touches a word for no longer is left for the rules to give to the word


def plain_voice(samples: Floats, levels_db: Floats) -> Floats:
    """For each frame, from 0 to 1: how surely it is in an unbroken pitch that is as loud as the speaker's."""
    octaves = np.log2(pitch_hz(samples, PitchSearch()))[: len(levels_db)]
    carries_on = np.abs(np.diff(octaves, prepend=np.nan)) < _LARGEST_STEP_OCTAVES
    runs = np.cumsum(~carries_on) - 1
    powers = ndimage.uniform_filter1d(10 ** (levels_db / 10), _SMOOTHING_FRAMES)
    smooth_db = 10 * np.log10(powers.clip(1e-10))
    peaks_db = np.maximum.reduceat(smooth_db, np.flatnonzero(~carries_on))[runs]
    floors_db = ndimage.minimum_filter1d(smooth_db, _FLOOR_FRAMES)
    return np.asarray(
        (np.bincount(runs)[runs] >= _SHORTEST_VOICE_FRAMES)
        * np.interp(peaks_db, _OWN_PEAK_DB, (0, 1))
        * np.interp(smooth_db, _FADING_DB, (0, 1))
        * np.interp(peaks_db - floors_db, _PEAK_OVER_FLOOR_DB, (0, 1))
    )


def heard_as_speech(scores: FrameScores, voice: Floats) -> FrameScores:
    """In plain voice the pause falls just below the best phoneme, so that only a phoneme that fits takes its place."""
    corrected = FrameScores(*(each.copy() for each in scores))
    for each in corrected:
        lead = each[:, PAUSE_UNIT] - each[:, 1:].max(axis=1)
        each[:, PAUSE_UNIT] -= voice * np.clip(lead + _PAUSE_UNDER_SPEECH, 0, _MOST_CORRECTION)
    return corrected


def with_spoken_noises(pause: Placed, voice: Floats, noise_unit: int) -> Iterator[Placed]:
    """The pause, divided where it holds plain voice: a laugh, or a filler that nobody wrote down."""
    frames = pause.start + np.flatnonzero(voice[pause.start : pause.end] > 0.5)
    reached = pause.start
    for run in np.split(frames, np.flatnonzero(np.diff(frames) > _LONGEST_GAP_FRAMES) + 1):
        if len(run) < _SHORTEST_NOISE_FRAMES:
            continue
        start = int(run[0])
        end = int(run[-1]) + 1
        if (start == pause.start or end == pause.end) and end - start <= _LONGEST_TAIL_FRAMES:
            continue
        if start > reached:
            yield Placed(PAUSE_UNIT, reached, start)
        yield Placed(noise_unit, start, end)
        reached = end
    if reached == pause.start:
        yield pause
    elif reached < pause.end:
        yield Placed(PAUSE_UNIT, reached, pause.end)
