"""Divides a corrected word into the parts that are sought, with its fixed edges and its pauses between them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Phonemes, Word, stress_of
from rule_server.pipeline.corrections.earlier import EarlierWord, Reviewed
from rule_server.pipeline.corrections.matching import same_places
from rule_server.pipeline.sought import Sought
from sonayomi_wire.v1.signal_pb2 import Transcript


class _Variant(NamedTuple):
    """One of a word's pronunciations, with a long vowel written twice, as a result has it."""

    number: int
    phonemes: Phonemes
    stresses: tuple[str, ...]


def divided(word: Word, earlier: EarlierWord, language: Language) -> list[Sought]:
    """The edges between the parts are settled. Those at the two ends of the word are left to the caller."""
    word = word.followed_by(())  # a contraction would take in the edge that the person saw
    spoken = [each for each in earlier.phonemes if not each.is_pause]
    pauses = {after.index: before for before, after in pairwise(earlier.phonemes) if before.is_pause}
    phonemes = tuple(_phoneme(each, language) for each in spoken)
    variant = _nearest_variant(word, phonemes, language)
    cuts = [place for place, each in enumerate(spoken) if place and (each.is_start_fixed or each.index in pauses)]
    if earlier.has_fixed_labels or not word.pronunciations:
        parts = []
    elif cuts:
        parts = _parts_of_variant(variant, phonemes, cuts)
    else:
        parts = [Sought(word, is_kept=True)]
    if not parts:  # then the phonemes stay as the person saw them
        cuts = list(range(1, len(spoken)))
        stresses = {old: variant.stresses[new] for old, new in same_places(phonemes, variant.phonemes).items()}
        parts = [_typed(each, stresses.get(place, ""), language) for place, each in enumerate(spoken)]
    for (before, after), place in zip(pairwise(parts), cuts, strict=True):
        after.continues = True
        _settle_inner_edge(before, after, spoken[place], pauses.get(spoken[place].index))
    for part, (first, end) in zip(parts, pairwise([0, *cuts, len(spoken)]), strict=True):
        if part.word is not word:
            part.word = replace(part.word, held_sounds=word.held_sounds)
        part.variant = None if part.word is word else variant.number
        part.reduction = word.reduction(variant.number) if part.word is not word and not part.typed else None
        part.start.phoneme_span_seconds = spoken[first].span_seconds
        part.end.phoneme_span_seconds = spoken[end - 1].span_seconds
    return parts


def _phoneme(reviewed: Reviewed, language: Language) -> str:
    phoneme = language.plain(reviewed.symbol)
    return phoneme if language.class_of.get(phoneme, "pause") != "pause" else SPOKEN_NOISE


def _nearest_variant(word: Word, phonemes: Phonemes, language: Language) -> _Variant:
    variants = []
    for number, form in enumerate(word.forms()):
        own = form.phonemes
        stresses = form.stresses or ("",) * len(own)
        sounds = [
            (language.short.get(phoneme, phoneme), stress)
            for phoneme, stress in zip(own, stresses, strict=True)
            for _ in range(2 if phoneme in language.short else 1)
        ]
        variants.append(_Variant(number, tuple(name for name, _ in sounds), tuple(stress for _, stress in sounds)))
    return min(variants, key=lambda each: Levenshtein.distance(each.phonemes, phonemes), default=_Variant(0, (), ()))


def _parts_of_variant(variant: _Variant, phonemes: Phonemes, cuts: Sequence[int]) -> list[Sought]:
    """A changed dictionary holds, as long as each fixed edge has its place in it. Otherwise there are no parts."""
    places = dict[int, int]()
    for block in Levenshtein.opcodes(phonemes, variant.phonemes):
        if block.tag in ("equal", "replace"):
            places.update(
                zip(range(block.src_start, block.src_end), range(block.dest_start, block.dest_end), strict=True)
            )
    if not all(places.get(cut) for cut in cuts):
        return []
    parts = []
    for first, end in pairwise([0, *(places[cut] for cut in cuts), len(variant.phonemes)]):
        own = variant.phonemes[first:end]
        parts.append(Sought(Word("", {own: 0.0}, stresses={own: variant.stresses[first:end]}), is_kept=True))
    return parts


def _typed(reviewed: Reviewed, dictionary_stress: str, language: Language) -> Sought:
    """The search cannot find a sound that the language lacks, so that stays where the person left it."""
    phoneme = _phoneme(reviewed, language)
    part = Sought(Word("", {(phoneme,): 0.0}), is_kept=True, typed=reviewed.label, symbol=reviewed.symbol)
    if phoneme == SPOKEN_NOISE:
        part.start.seconds = reviewed.start_seconds
        part.end.seconds = reviewed.end_seconds
    elif not stress_of(reviewed.symbol, language):
        part.symbol += dictionary_stress
    return part


def _settle_inner_edge(before: Sought, after: Sought, phoneme: Reviewed, pause: Reviewed | None) -> None:
    if phoneme.is_start_fixed or (pause and pause.is_label_fixed):
        after.start.seconds = phoneme.start_seconds
    if pause is None:
        close_up(before, after)
        return
    after.start.has_pause = True
    after.start.neighbour = Transcript.Edge.PAUSE
    if pause.is_start_fixed or pause.is_label_fixed:
        before.end.seconds = pause.start_seconds


def close_up(before: Sought, after: Sought) -> None:
    """Let nothing come between the two."""
    before.end.neighbour = Transcript.Edge.WORD
    after.start.neighbour = Transcript.Edge.WORD
    if after.start.seconds is None:
        after.start.seconds = before.end.seconds
    before.end.seconds = after.start.seconds
