"""Which phoneme is likely after the last few: an n-gram, and the states' probabilities under it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled

_PREFIX = "phonotactics-"
_LEAST_SHARE = 3e-4  # of a frame's best path: a weaker one is dropped
_MOST_PATHS = 64
_MOST_STEPS_A_FRAME = 256


class Phonotactics(NamedTuple):
    """A context is a run of units that was seen. Those of one unit have the unit's number, and every follower."""

    first_followers: Integers  # for each context, and for the end
    followers: Integers  # in order within each context
    log_chances: Floats
    next_contexts: Integers
    shorter_contexts: Integers  # for any other follower: the context without its first unit,
    log_shares: Floats  # and the share of the probability that is left for that

    @classmethod
    def in_tables(cls, tables: Mapping[str, Floats]) -> "Phonotactics | None":
        names = [_PREFIX + name for name in cls._fields]
        return cls(*(tables[name] for name in names)) if names[0] in tables else None  # type: ignore[arg-type]

    def log_chances_of(self, units: Sequence[int]) -> Floats:
        """Of each unit after those before it. The first comes as if after a pause."""
        context = 0
        found = list[float]()
        for unit in units:
            total = 0.0
            firsts = self.first_followers
            while (place := _place_of(unit, self.followers, firsts[context], firsts[context + 1])) < 0:
                total = total + self.log_shares.item(context)
                context = self.shorter_contexts.item(context)
            found.append(total + self.log_chances.item(place) if found or unit else 0.0)
            context = self.next_contexts.item(place)
        return np.array(found)

    def as_tables(self) -> dict[str, Floats]:
        return {_PREFIX + name: values for name, values in self._asdict().items()}


@compiled("i8(i8, i4[::1], i8, i8)", is_brief=True)
def _place_of(unit: int, followers: Integers, first: int, end: int) -> int:
    """Or -1. Followers are in order, so it is at most `unit` places in, and exactly there where every unit follows."""
    place = min(first + unit, end - 1)
    while place >= first and followers[place] > unit:
        place -= 1
    return place if place >= first and followers[place] == unit else -1


@compiled("f8[:, ::1](f8[:, ::1], f8[:, ::1], f8, i4[::1], i4[::1], f4[::1], i4[::1], i4[::1], f4[::1])")
def weighed_occupancy(
    likelihoods: Floats,
    log_steps: Floats,
    weight: float,
    firsts: Integers,
    followers: Integers,
    log_chances: Floats,
    next_contexts: Integers,
    shorter: Integers,
    log_shares: Floats,
) -> Floats:
    """Frames by states. A step between units scores its `log_steps`, and `weight` times its n-gram log probability.

    A path is a context and a state. Only the strong ones go on, and the steps between them are kept for the way back.
    """
    frames = len(likelihoods)
    units = len(log_steps)
    contexts = np.zeros((frames + 1, _MOST_PATHS), np.int32)
    states = np.zeros((frames + 1, _MOST_PATHS), np.int32)
    forward = np.zeros((frames + 1, _MOST_PATHS), np.float32)
    counts = np.zeros(frames + 1, np.int64)
    steps = np.empty((64 * frames + _MOST_STEPS_A_FRAME, 2), np.int16)
    chances = np.empty(64 * frames + _MOST_STEPS_A_FRAME)
    step_ends = np.zeros(frames + 1, np.int64)
    places = np.full(2 * len(shorter), -1, np.int16)
    entered = np.zeros(units, np.int64)
    forward[0, 0], counts[0], taken = 1.0, 1, 0  # as if after a pause
    for frame in range(frames):
        if taken + _MOST_STEPS_A_FRAME > len(steps):
            steps = np.concatenate((steps, steps))
            chances = np.concatenate((chances, chances))
        heard = likelihoods[frame]
        least = 0.0
        count = 0
        strongest_first = np.argsort(-forward[frame, : counts[frame]])
        for path in strongest_first:
            state = states[frame, path]
            least = max(least, _LEAST_SHARE * forward[frame, path] * max(heard[state], heard[state + state % 2]))
        audible = 0
        for unit in range(units):
            if heard[max(0, 2 * unit - 1)] >= least:
                entered[audible] = unit
                audible = audible + 1
        for path in strongest_first:
            context = contexts[frame, path]
            state = states[frame, path]
            reached = forward[frame, path]
            for move in range(2 if state % 2 else audible + 1):  # stay, and then go on or into each audible unit
                unit = entered[max(0, move - 1)]
                target = state if move == 0 else state + 1 if state % 2 else max(0, 2 * unit - 1)
                chance = heard[target]
                following = np.int64(context)
                if reached * chance < least or (move and state == target == 0):
                    continue
                if move and state % 2 == 0:
                    log_chance = 0.0
                    place = _place_of(unit, followers, firsts[following], firsts[following + 1])
                    while place < 0:
                        log_chance = log_chance + log_shares[following]
                        following = np.int64(shorter[following])
                        place = _place_of(unit, followers, firsts[following], firsts[following + 1])
                    log_chance = log_chance + log_chances[place]
                    following = np.int64(next_contexts[place])
                    chance *= np.exp(log_steps[state // 2, unit] + weight * log_chance)
                key = 2 * following + target % 2
                is_full = (places[key] < 0 and count == _MOST_PATHS) or taken - step_ends[frame] == _MOST_STEPS_A_FRAME
                if reached * chance < least or is_full:
                    continue
                if places[key] < 0:
                    places[key] = count
                    contexts[frame + 1, count] = following
                    states[frame + 1, count] = target
                    count += 1
                forward[frame + 1, places[key]] += reached * chance
                steps[taken, 0] = path
                steps[taken, 1] = places[key]
                chances[taken] = chance
                taken += 1
        for path in range(count):
            places[2 * contexts[frame + 1, path] + states[frame + 1, path] % 2] = -1
        forward[frame + 1, :count] /= forward[frame + 1, :count].max()
        counts[frame + 1] = count
        step_ends[frame + 1] = taken

    occupancy = np.zeros(likelihoods.shape)
    backward = np.ones(_MOST_PATHS)
    for frame in range(frames, 0, -1):
        for path in range(counts[frame]):
            occupancy[frame - 1, states[frame, path]] += forward[frame, path] * backward[path]
        occupancy[frame - 1] /= occupancy[frame - 1].sum() + 1e-300
        earlier = np.zeros(_MOST_PATHS)
        for step in range(step_ends[frame - 1], step_ends[frame]):
            earlier[steps[step, 0]] += chances[step] * backward[steps[step, 1]]
        backward = earlier / earlier.max()
    return occupancy
