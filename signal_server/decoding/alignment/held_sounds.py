"""The sounds of fillers, which are held far longer than the network has heard them, and with no clear quality."""

from collections.abc import Mapping, Sequence

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.states import PAUSE_UNIT, front_state, rear_state
from signal_server.decoding.alignment.conditions import sounding
from signal_server.decoding.alignment.fits import Fit
from signal_server.decoding.alignment.word_graph import Placed
from signal_server.features.arrays import Floats

# Scores are natural logs a frame.
_ALIKE = -0.5
_CATCH = -2.5  # a silence inside the sound, as in "uh-uh"
_SOUND_OVER_PAUSE = 1.5
_LEAST_SOUND_DB = -27.0
_SOUND_OVER_FLOOR_DB = 8.0


def held_fits(fits: Mapping[Placed, Fit], emissions: Floats) -> dict[Placed, Fit]:
    """A held sound fits as well as the best of the units that count for it. `emissions` have its column."""
    own = dict(fits)
    for placed, fit in fits.items():
        if placed.held:
            start, end = placed.searched or (placed.start, placed.end)
            scores = np.minimum(emissions[start:end, placed.held.column], 0.0)
            probability = max(fit.probability, float(np.exp(scores.max(initial=-np.inf))))
            own[placed] = fit._replace(probability=probability, mismatch=-float(scores.sum()))
    return own


def with_held_sounds(
    emissions: Floats, plain_emissions: Floats, sounds: Sequence[Sequence[int]], scores: FrameScores, levels_db: Floats
) -> Floats:
    """Add a column for each sound, which is its own unit and then those that count for it.

    A network takes a steady sound for background. So where it hears a pause in something loud, it is asked which
    phoneme that would be if it were speech.
    """
    total = scores.path + scores.log_probability
    if_speech = total - total[:, 1:].max(axis=1, keepdims=True)
    is_sound = sounding(levels_db, least_db=_LEAST_SOUND_DB, over_floor_db=_SOUND_OVER_FLOOR_DB)
    is_heard = total.argmax(axis=1) != 0
    # What the conditions add to all speech, or take from it.
    bend = emissions[:, 1 : total.shape[1]].max(axis=1) - plain_emissions[:, 1:].max(axis=1)
    columns = []
    for units in sounds:
        spoken = [unit for unit in units if unit != PAUSE_UNIT]
        in_place_of_pause = _best(if_speech, spoken) + _SOUND_OVER_PAUSE + bend
        in_quiet = _best(emissions, spoken[:1])  # with many units to choose from, it would bridge a real pause
        column = np.where(is_heard, _best(emissions, spoken), np.where(is_sound, in_place_of_pause, in_quiet))
        columns.append(np.maximum(column, emissions[:, 0] + _CATCH) if PAUSE_UNIT in units else column)
    return np.column_stack([emissions, *columns]).astype(emissions.dtype)


def _best(scores: Floats, units: Sequence[int]) -> Floats:
    states = [state(unit) for unit in units for state in (front_state, rear_state)]
    costs = np.repeat([0.0, *[_ALIKE] * (len(units) - 1)], 2)
    return np.asarray((scores[:, states] + costs).max(axis=1))
