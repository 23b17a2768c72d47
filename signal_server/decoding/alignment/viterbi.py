"""The two passes of Viterbi through a `WordGraph`, which says how the states are numbered."""

import numpy as np

from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled


@compiled("f8[:, ::1](f8[:, ::1], i8[::1])", is_brief=True)
def frame_scores(scores: Floats, columns: Integers) -> Floats:
    """Frames by states, after a first row for the start, and with one state more that is never reached."""
    history = np.empty((len(scores) + 1, len(columns) + 1))
    history[0] = -np.inf
    history[:, -1] = -np.inf
    for frame in range(len(scores)):
        row = scores[frame]
        written = history[frame + 1]
        for state in range(len(columns)):
            written[state] = row[columns[state]]
    return history


@compiled("f8(f8[::1], i8[::1])")
def _best_of(best: Floats, states: Integers) -> float:
    score = -np.inf
    for state in states:
        score = max(score, best[state])
    return score


@compiled("void(f8[:, ::1], i8[:, ::1], i8[::1], i8[::1], f8[::1], i8[:, ::1], f8[::1], f8[::1], f8, f8[::1], f8[::1])")
def add_best_paths(
    history: Floats,
    last_states: Integers,
    first_states: Integers,
    first_words: Integers,
    first_costs: Floats,
    detour_states: Integers,
    detour_costs: Floats,
    pause_costs: Floats,
    stray_cost: float,
    skip_totals: Floats,
    skip_scales: Floats,
) -> None:
    """Add to each frame's scores the best path into each state. With no `skip_totals`, no word is left out."""
    junctions = len(last_states)
    arrivals = np.empty(history.shape[1])
    ready = np.empty(junctions)
    for frame in range(len(history) - 1):
        best = history[frame]
        reached = history[frame + 1]
        furthest = -np.inf
        for state in range(len(arrivals) - 1):
            arrivals[state + 1] = best[state]
        for detour in range(len(detour_states)):
            first = detour_states[detour, 0]
            after = detour_states[detour, 1]
            arrivals[after] = max(arrivals[after], arrivals[first])
            arrivals[first] -= detour_costs[detour]
        for junction in range(junctions):
            end = _best_of(best, last_states[junction])
            pause = best[junction]
            stray = best[junctions + junction]
            arrivals[junction] = max(end, stray) - pause_costs[junction]
            arrivals[junctions + junction] = max(end, pause) - stray_cost
            ready[junction] = max(end, pause, stray)
            if len(skip_totals):
                skipped = skip_totals[junction] * skip_scales[frame]
                furthest = max(furthest, ready[junction] + skipped)
                ready[junction] = furthest - skipped
        for entry in range(len(first_states)):
            arrivals[first_states[entry]] = ready[first_words[entry]] - first_costs[entry]
        for state in range(len(arrivals) - 1):
            reached[state] += max(best[state], arrivals[state])


@compiled("i8(f8[::1], i8[::1], i8)")
def _best_state(best: Floats, states: Integers, without: int) -> int:
    found = states[0]
    for state in states:
        if state != without and (found == without or best[state] > best[found]):
            found = state
    return int(found)


@compiled("Tuple((i8, f8))(f8[::1], i8[:, ::1], i8, f8[::1], f8[::1], i8)")
def best_before_word(
    best: Floats, junction_states: Integers, word: int, skip_totals: Floats, skip_scales: Floats, frame: int
) -> tuple[int, float]:
    """The state, and the cost of the words left out between it and this one."""
    if not len(skip_totals):
        return _best_state(best, junction_states[word], len(best)), 0.0
    junction = 0
    furthest = -np.inf
    for earlier in range(word + 1):
        score = _best_of(best, junction_states[earlier]) + skip_totals[earlier] * skip_scales[frame]
        if score > furthest:
            junction = earlier
            furthest = score
    cost = skip_totals[word] * skip_scales[frame] - skip_totals[junction] * skip_scales[frame]
    return _best_state(best, junction_states[junction], len(best)), cost


@compiled("i8[::1](f8[:, ::1], i8, i8[:, ::1], i8[::1], i8[::1], f8[::1], f8[::1], f8[::1])")
def traced_back(
    history: Floats,
    state: int,
    junction_states: Integers,
    begun_words: Integers,
    passed_detours: Integers,
    entry_costs: Floats,
    skip_totals: Floats,
    skip_scales: Floats,
) -> Integers:
    """Each frame's state on the best path into the last frame's `state`.

    For each state, `begun_words` has the word that it begins, and `passed_detours` the first state of a detour that
    ends just before it. Both are otherwise negative.
    """
    states = np.empty(len(history) - 1, dtype=np.int64)
    junctions = len(junction_states)
    for frame in range(len(states) - 1, -1, -1):
        states[frame] = state
        best = history[frame]
        skip_cost = 0.0
        if state < 2 * junctions:
            other = _best_state(best, junction_states[state % junctions], state)
        elif begun_words[state] >= 0:
            word = begun_words[state]
            other, skip_cost = best_before_word(best, junction_states, word, skip_totals, skip_scales, frame)
        else:
            other = state - 1
            passed = passed_detours[state]
            while passed >= 0:
                if best[passed - 1] > best[other]:
                    other = passed - 1
                passed = passed_detours[passed]
        if best[other] - (entry_costs[state] + skip_cost) > best[state]:
            state = other
    return states
