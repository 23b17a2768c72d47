"""Mends what a search over frames cannot know: a silence too short to be a pause, and where equal vowels meet."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.alignment.word_graph import NO_WORD, Placed


def without_slivers(placed: Sequence[Placed], shortest_pause_frames: Sequence[float]) -> list[Placed]:
    """A very short silence between words is the closure or the onset of the next phoneme."""
    kept = list(placed[:1])
    for each in placed[1:]:
        last = kept[-1]
        follows_pause = last.unit == PAUSE_UNIT and last.word == NO_WORD
        is_between_words = len(kept) > 1 and follows_pause and each.word != NO_WORD
        if is_between_words and last.end - last.start < shortest_pause_frames[each.word]:
            each = each._replace(start=kept.pop().start)
        kept.append(each)
    return kept


def with_vowels_shared_evenly(placed: Sequence[Placed], lexicon: Lexicon) -> Iterator[Placed]:
    """Nothing divides a run of equal vowels, so each gets its share of the time."""
    for short, group in groupby(placed, key=lambda each: lexicon.short[max(each.unit, PAUSE_UNIT)]):
        run = list(group)
        if short not in lexicon.vowels or len(run) == 1:
            yield from run
            continue
        moras = [1 if each.unit == short else 2 for each in run]
        moras_before = np.cumsum([0, *moras])
        frames = run[-1].end - run[0].start
        edges = run[0].start + frames * moras_before // sum(moras)
        for each, (start, end) in zip(run, pairwise(edges.tolist()), strict=True):
            yield each._replace(start=start, end=end)
