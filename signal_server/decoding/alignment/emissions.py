"""What each state scores at each frame, when the phonemes are given."""

import numpy as np

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.states import front_state, rear_state
from signal_server.decoding.alignment.conditions import Conditions
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.features.arrays import Floats

# Scores are natural logs, against the best state of the frame.
_WORST_FRAME = 9.0
_OTHER_LENGTH = 1.0
_STRAY_FRAME = 3.5
_COVERED_SPEECH = 3.0
_SPEECH_STATES = slice(1, -2)  # between the pause's and a tag's


def emissions_of(scores: FrameScores, lexicon: Lexicon) -> Floats:
    """No frame may cost too much, or one noise would drag the words around it. Length counts for little."""
    total = scores.path + scores.log_probability
    emissions = np.maximum(total - total.max(axis=1, keepdims=True), -_WORST_FRAME)
    for unit, short in enumerate(lexicon.short):
        if unit != short:
            states = [front_state(short), rear_state(short), front_state(unit), rear_state(unit)]
            emissions[:, states] = np.maximum(
                emissions[:, states], emissions[:, states].max(axis=1)[:, None] - _OTHER_LENGTH
            )
    own = emissions.copy()
    for unit, costs in lexicon.neighbours.items():
        for state in (front_state, rear_state) if costs else ():
            theirs = own[:, [state(other) for other in costs]] - np.array(list(costs.values()), dtype=own.dtype)
            emissions[:, state(unit)] = np.maximum(own[:, state(unit)], theirs.max(axis=1))
    return np.asarray(emissions)


def lenient_emissions(emissions: Floats, conditions: Conditions) -> tuple[Floats, Floats]:
    """The emissions under these conditions, with two more states for a tag, and each frame's score as stray speech."""
    noise_scores = conditions.noise_scores(emissions).astype(emissions.dtype)
    lenient = conditions.applied(np.column_stack([emissions, noise_scores, noise_scores]))
    stray_scores = lenient[:, _SPEECH_STATES].max(axis=1) - _STRAY_FRAME
    # Noise covers weak speech, which the network then calls a pause. The transcript knows better.
    lenient[:, _SPEECH_STATES] += _COVERED_SPEECH * conditions.covering
    return lenient, stray_scores
