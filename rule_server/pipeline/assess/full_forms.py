"""A path as the dictionary would have it, for judging whether a transcript belongs to its recording.

Another recording's words also fit better once their awkward sounds are dropped, so a reduction is no evidence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from rapidfuzz.distance import Levenshtein

from rule_server.languages.language import Language
from rule_server.languages.pronunciation import as_units
from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.phone import Phone

_COVERING_NOISE = 0.5  # in more, a weak sound that was said is dropped too


def in_full_forms(aligned: AlignedTurn, language: Language) -> AlignedTurn:
    """Each sound that a reduction changed is unheard, and each that it dropped is back, unheard and with no time."""
    stretches = []
    for stretch in aligned.stretches:
        words = groupby(stretch.path, key=lambda phone: phone.word)
        path = [phone for _, phones in words for phone in _restored(list(phones), language)]
        stretches.append(stretch._replace(path=path))
    return AlignedTurn(aligned.turn, stretches)


def _restored(phones: Sequence[Phone], language: Language) -> Iterator[Phone]:
    reduction = phones[0].reduction
    said = as_units(reduction.sought, language) if reduction else []
    is_divided = len(said) != len(phones)  # by a breath or a correction
    if reduction is None or is_divided or phones[0].fit.covering > _COVERING_NOISE:
        yield from phones
        return
    full = as_units(map(language.plain, reduction.full_form.split()), language)
    edits = Levenshtein.editops(said, full)
    changed = {edit.src_pos for edit in edits if edit.tag != "insert"}
    for place, phone in enumerate(phones):
        yield replace(phone, fit=phone.fit._replace(probability=0.0)) if place in changed else phone
    dropped = replace(phones[0], fit=phones[0].fit._replace(probability=0.0, searched_ms=0.0))
    yield from (dropped for edit in edits if edit.tag == "insert")
