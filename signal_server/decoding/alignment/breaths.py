"""Pauses inside a word. A singer breathes where the melody allows, and a slow speaker stops between two moras."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.alignment.lexicon import Lexicon
from signal_server.decoding.alignment.word_graph import NO_WORD, Detour, Placed
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS

_BREATH_COST = 40.0  # in natural logs: the network must be sure of a pause for several frames
_SHORTEST_BREATH_MS = 150  # a shorter silence in a word is a closure or a glottal catch


def possible_breaths(units: Sequence[int], *, lexicon: Lexicon, bigram: Floats) -> list[Detour]:
    """A pause may part two moras, even the two of a long vowel, but never a consonant from its vowel.

    Nor does one lie beside a geminate, whose hold is a silence of any length.
    """
    if lexicon.noise_unit in units:
        return []
    shorts = [lexicon.short[unit] for unit in units]
    detours = []
    for position, (unit, short) in enumerate(zip(units, shorts, strict=True)):
        cost = _BREATH_COST - float(bigram[short, PAUSE_UNIT])
        if unit != short:
            detours.append(Detour(position, (PAUSE_UNIT, short), cost))
        if position + 1 == len(units):
            break
        following = shorts[position + 1]
        is_one_mora = short not in lexicon.vowels and following in lexicon.vowels
        if not is_one_mora and lexicon.geminate_unit not in (short, following):
            detours.append(Detour(position, (PAUSE_UNIT,), cost))
    return detours


def settled_breaths(placed: Sequence[Placed], short: Sequence[int]) -> list[Placed]:
    """A breath belongs to no word, and leaves a long vowel as two short ones. Too short a one joins the next unit."""
    kept = list(placed[:1])
    for last, each in pairwise(placed):
        if last.unit == PAUSE_UNIT and last.word != NO_WORD:
            kept[-2:] = _around_breath(kept[-2], last, each, short)
        else:
            kept.append(each)
    return kept


def _around_breath(before: Placed, breath: Placed, after: Placed, short: Sequence[int]) -> Iterator[Placed]:
    is_one_vowel = before.position == after.position
    if (breath.end - breath.start) * FRAME_MS >= _SHORTEST_BREATH_MS:
        yield before._replace(unit=short[before.unit]) if is_one_vowel else before
        yield Placed(PAUSE_UNIT, breath.start, breath.end)
        yield after
    elif is_one_vowel:
        yield before._replace(end=after.end)
    else:
        yield before
        yield after._replace(start=breath.start)
