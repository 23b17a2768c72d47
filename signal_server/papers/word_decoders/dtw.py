"""Sub-phoneme DTW over a word list (Aikawa and Waibel): single words in a window, and connected words in one stage."""

import numpy as np

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.features.arrays import Floats, Integers
from signal_server.features.compiled import compiled
from signal_server.papers.word_decoders.beam_search import Sentence
from signal_server.papers.word_decoders.grammar import CompiledGrammar
from signal_server.papers.word_decoders.verifying import Verifier, warp


@compiled("f8[::1](f4[:, ::1], i8[::1], i8[::1], i8, i8)")
def match_references(scores: Floats, stages: Integers, edges: Integers, slope: int, window: int) -> Floats:
    """Each reference's highest mean score along a path from the first frame to the last. Window 0 is none."""
    frames = scores.shape[1]
    means = np.empty(len(edges) - 1)
    before = np.empty(frames + 1)
    after = np.empty(frames + 1)
    for reference in range(len(means)):
        chain = stages[edges[reference] : edges[reference + 1]]
        before[:] = -np.inf
        before[0] = 0.0
        for place in range(len(chain)):
            first, end = 0, frames
            if window:  # counting from 1, frame i may match sub-phoneme j if j is within `window` of i N / M
                first = max(0, -((window - place - 1) * frames // len(chain)) - 1)
                end = min(frames, (place + 1 + window) * frames // len(chain))
            after[:] = -np.inf
            warp(before, scores[chain[place - 1]], scores[chain[place]], slope if place else 1, first, end, after)
            before, after = after, before
        means[reference] = before[frames] / frames
    return means


@compiled("i8[::1](f4[:, ::1], i8[::1], i8[::1], f8[::1], i8, f8[::1])")
def _one_stage(scores: Floats, stages: Integers, edges: Integers, costs: Floats, slope: int, total: Floats) -> Integers:
    """After Ney: all references advance frame by frame, and each may start where the best one has just ended.

    Return the references of the best path, last first, and put its score in `total`.
    """
    frames = scores.shape[1]
    kept = slope + 1
    best = np.full((kept, len(stages)), -np.inf)
    began = np.zeros((kept, len(stages)), dtype=np.int64)
    ended = np.zeros(frames + 1)
    ending = np.zeros(frames + 1, np.int64)
    beginning = np.zeros(frames + 1, np.int64)
    for frame in range(frames):
        now = (frame + 1) % kept
        last = frame % kept
        far = (frame + 2) % kept
        ended[frame + 1] = -np.inf
        for reference in range(len(costs)):
            for cell in range(edges[reference], edges[reference + 1]):
                score = best[last, cell]
                start = began[last, cell]
                if cell == edges[reference]:
                    if ended[frame] - costs[reference] > score:
                        score = ended[frame] - costs[reference]
                        start = frame
                elif best[far, cell - 1] > -np.inf:
                    for shared in range(1 if slope == 2 else slope):
                        entered = best[far, cell - 1]
                        for step in range(slope - 1):
                            entered += scores[stages[cell - (step < shared)], frame + 1 - slope + step]
                        if entered > score:
                            score = entered
                            start = began[far, cell - 1]
                best[now, cell] = score + scores[stages[cell], frame]
                began[now, cell] = start
            cell = edges[reference + 1] - 1
            if best[now, cell] > ended[frame + 1]:
                ended[frame + 1] = best[now, cell]
                ending[frame + 1] = reference
                beginning[frame + 1] = began[now, cell]
    total[0] = ended[frames]
    count = 0
    path = np.empty(frames, dtype=np.int64)
    while frames:
        path[count] = ending[frames]
        frames = beginning[frames]
        count = count + 1
    return path[:count]


def _chains(grammar: CompiledGrammar, verifier: Verifier) -> tuple[Integers, Integers]:
    units, edges, _ = grammar.references
    parts = int(verifier.edges[-1] - verifier.edges[-2])
    return (verifier.edges[units, None] + np.arange(parts)).ravel(), edges * parts


def single_words(
    grammar: CompiledGrammar, verifier: Verifier, spoken: slice, *, window: int, count: int
) -> list[Sentence]:
    """The paper's words were cut out by their labels. Here `spoken` gives the frames."""
    scores = np.ascontiguousarray(verifier.scores[:, spoken])
    entries = grammar.references[2]
    means = match_references(scores, *_chains(grammar, verifier), verifier.slope, window)
    means -= np.array([cost for _, cost in entries]) / scores.shape[1]
    found: dict[tuple[int, ...], float] = {}
    for reference in np.argsort(-means, kind="stable")[: np.isfinite(means).sum()].tolist():
        found.setdefault((entries[reference][0],), float(means[reference]))
        if len(found) == count:
            break
    return list(found.items())


def connected_words(grammar: CompiledGrammar, verifier: Verifier) -> list[Sentence]:
    """The best sentence only, scored as `best_sentences` does. The pause is one more reference."""
    (stages, edges) = _chains(grammar, verifier)
    entries = grammar.references[2]
    total = np.zeros(1)
    stages = np.append(stages, verifier.edges[PAUSE_UNIT])
    edges = np.append(edges, len(stages))
    costs = np.array([*(cost + verifier.word_cost for _, cost in entries), 0.0])
    path = _one_stage(verifier.scores, stages, edges, costs, verifier.slope, total)[::-1].tolist()
    words = tuple(entries[reference][0] for reference in path if reference < len(entries))
    return [(words, float(total[0] - verifier.ahead[0]))] if words else []
