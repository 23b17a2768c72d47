"""Times the units of a path over all the ways to say them, and not by the best way alone.

The best path knows nothing of durations. Where the sound is unclear it squeezes phonemes to nothing beside one that it
stretches. Summed over every timing, with each phoneme's usual length as a prior, a boundary lies at its median.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE_UNIT, front_state, rear_state
from signal_server.decoding.alignment.forward_backward import chain_occupancy
from signal_server.decoding.alignment.word_graph import STRAY_SPEECH, Placed
from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled

_SCORE_WEIGHT = 0.3  # neighbouring frames say much the same, so their scores overstate the evidence
_REACH_FRAMES = 80  # of a unit, from where the best path has it
_CLOSE_REACH_FRAMES = 20  # from where it has been timed already
_PAUSE_STAY = 0.96
_PAUSE_SKIP = 0.95
_LEAST_STAY = 0.2
_USUAL_FRAMES = 8.0
_HELD_STATES = 4


class _Chain(NamedTuple):
    """For each state: the two columns of which it scores the better, and its unit's place in the path."""

    columns: Integers
    owners: Integers
    stays: Floats
    skips: Floats  # the chance of passing it over


def _at_tempo(placed: Sequence[Placed], usual_frames: Floats) -> list[float]:
    """Each unit's usual length, drawn out if this path is slow."""
    usual: list[float] = usual_frames.tolist()  # numpy's own numbers are slow one by one
    phonemes = [each for each in placed if PAUSE_UNIT < each.unit < len(usual) and not each.held]
    tempo = sum(each.end - each.start for each in phonemes) / (sum(usual[each.unit] for each in phonemes) or 1)
    return [max(1.0, tempo) * frames for frames in usual]


def _chain(placed: Sequence[Placed], usual: Sequence[float], stray_column: int, *, is_noisy: bool) -> _Chain:
    """A phoneme has three states, or four in noise. More states make a very short or very long one less likely."""
    states: list[tuple[tuple[int, int], int, float, float]] = []
    for owner, each in enumerate(placed):
        front, rear = front_state(each.unit), rear_state(each.unit)
        if each.unit == STRAY_SPEECH:
            states.append(((stray_column, stray_column), owner, _PAUSE_STAY, 0.0))
        elif each.unit == PAUSE_UNIT:
            states.append(((front, rear), owner, _PAUSE_STAY, _PAUSE_SKIP if is_noisy else 0.0))
        elif each.held:
            stay = max(_LEAST_STAY, 1 - _HELD_STATES / each.held.usual_frames)
            states += [((each.held.column, each.held.column), owner, stay, 0.0)] * _HELD_STATES
        elif each.unit >= len(usual):
            states += [((front, rear), owner, _PAUSE_STAY, 0.0)] * 2
        else:
            middles = [(front, front), (rear, rear)] if is_noisy else [(front, rear)]
            parts = [(front, front), *middles, (rear, rear)]
            stay = max(_LEAST_STAY, 1 - len(parts) / usual[each.unit])
            states += [(columns, owner, stay, 0.0) for columns in parts]
    return _Chain(*map(np.array, zip(*states, strict=True)))


def usual_frames_of(model: Model) -> Floats:
    """For each unit. A model without the decoders' tables has one length for all."""
    if "durations" in model.tables:
        return np.asarray(np.exp(model.tables["durations"][:, 0]))
    return np.full(len(model.units), _USUAL_FRAMES)


def _timings(placed: Sequence[Placed], scores: Floats, chain: _Chain, reach_frames: int) -> tuple[Floats, Integers]:
    """`chain_occupancy`, and the state that each of its rows starts with."""
    starts, ends = np.array([(each.start, each.end) for each in placed])[chain.owners].T
    first_states = np.searchsorted(ends + reach_frames, np.arange(len(scores)), side="right")
    end_states = np.searchsorted(starts - reach_frames, np.arange(len(scores)), side="right")
    likelihoods = np.exp(_SCORE_WEIGHT * (scores - scores.max(axis=1, keepdims=True)), dtype=np.float32).astype(float)
    return chain_occupancy(likelihoods, chain.columns, chain.stays, chain.skips, first_states, end_states), first_states


@compiled("f8[:, ::1](f8[:, ::1], i8[::1], i8[::1])", is_brief=True)
def _at_or_past(occupancy: Floats, first_states: Integers, states: Integers) -> Floats:
    """Frames by these rising states: the chance of having reached each."""
    chances = np.zeros((len(occupancy), len(states)))
    for frame in range(len(occupancy)):
        left = 1.0
        column = 0
        for number, state in enumerate(states):
            if state >= first_states[frame] + occupancy.shape[1]:
                break
            while first_states[frame] + column < state:
                left -= occupancy[frame, column]
                column += 1
            chances[frame, number] = max(left, 0.0)
    return chances


def passing_chances(placed: Sequence[Placed], emissions: Floats, usual_frames: Floats) -> Floats:
    """Frames by places of the path: the chance that the unit there has begun."""
    chain = _chain(placed, _at_tempo(placed, usual_frames), emissions.shape[1], is_noisy=False)
    occupancy, first_states = _timings(placed, emissions, chain, _CLOSE_REACH_FRAMES)
    if occupancy.sum(axis=1).min() < 0.5:  # so crowded a path says nothing of its edges but roughly where they are
        offsets = np.arange(len(emissions))[:, None] - np.array([each.start for each in placed])
        return np.asarray((0.5 + offsets / _CLOSE_REACH_FRAMES * 2).clip(0, 1))
    return _at_or_past(occupancy, first_states, np.searchsorted(chain.owners, np.arange(len(placed))))


def retimed(
    placed: Sequence[Placed],
    emissions: Floats,
    stray_scores: Floats,
    usual_frames: Floats,
    *,
    is_noisy: bool,
    fixed_places: Sequence[int] = (),
) -> list[Placed]:
    """The units at `fixed_places` keep their starts. In noise a pause may vanish."""
    scores = np.column_stack([emissions, stray_scores]).astype(np.float64)
    if is_noisy:  # the network rightly hears babble as a pause, but so also the weak sounds that babble covers
        scores[:, PAUSE_UNIT] = np.minimum(scores[:, PAUSE_UNIT], scores[:, 1:].max(axis=1))
    usual = _at_tempo(placed, usual_frames)
    timed = list[Placed]()
    for first, end in pairwise([0, *fixed_places, len(placed)]):
        run = placed[first:end]
        origin = run[0].start
        chain = _chain(run, usual, emissions.shape[1], is_noisy=is_noisy)
        at_medians = _at_medians(_shifted(run, -origin), scores[origin : run[-1].end], chain)
        timed += _shifted(at_medians, origin)
    return timed


def _shifted(placed: Sequence[Placed], frames: int) -> Sequence[Placed]:
    return [each._replace(start=each.start + frames, end=each.end + frames) for each in placed] if frames else placed


def _at_medians(placed: Sequence[Placed], scores: Floats, chain: _Chain) -> list[Placed]:
    """A path so crowded that it leaves no choice of timing stays as it is."""
    occupancy, first_states = _timings(placed, scores, chain, _REACH_FRAMES)
    if occupancy.sum(axis=1).min() < 0.5:
        return list(placed)

    median_states = first_states + (occupancy.cumsum(axis=1) < 0.5).sum(axis=1)
    edges = np.searchsorted(chain.owners[median_states], np.arange(len(placed) + 1)).tolist()
    timed = (each._replace(start=start, end=end) for each, start, end in zip(placed, edges, edges[1:], strict=False))
    return [each for each in timed if each.end > each.start]
