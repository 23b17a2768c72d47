"""Marks each label and start of a reading right or wrong, and scores how well certainty tells the two apart."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from rule_server.for_clients import PAUSE, Language
from sonayomi.annotations.labels import Segment
from sonayomi.evaluation.phone_errors import align, fold, folded_symbols
from sonayomi.results import Phoneme

_NEAR_SECONDS = 0.02 + 1e-9
_SWAPPED_SHARE = 1 / 12
_BINS = 10


class Mark(NamedTuple):
    phoneme: Phoneme
    is_right: bool


def label_marks(phonemes: Sequence[Phoneme], reference: Iterable[str], language: Language) -> Iterator[Mark]:
    """A label is right if the phone error rate counts it as correct."""
    wanted = folded_symbols(reference, language)
    answer = fold((each.phoneme for each in phonemes), language)
    for wanted_at, given_at in align(wanted, [symbol for _, symbol in answer]):
        if given_at is not None:
            index, symbol = answer[given_at]
            yield Mark(phonemes[index], wanted_at is not None and wanted[wanted_at] == symbol)


def start_marks(
    phonemes: Sequence[Phoneme],
    reference: Sequence[Segment],
    language: Language,
    *,
    only_at: Sequence[float] | None = None,
) -> Iterator[Mark]:
    """For the phonemes that the reference has too, perhaps only where it starts them at these times."""
    wanted = fold((each.phoneme for each in reference), language)
    answer = fold((each.phoneme for each in phonemes), language)
    for wanted_at, given_at in align([symbol for _, symbol in wanted], [symbol for _, symbol in answer]):
        if wanted_at is None or given_at is None:
            continue
        reference_index, symbol = wanted[wanted_at]
        answer_index, given_symbol = answer[given_at]
        if symbol != given_symbol:
            continue
        is_second_half = symbol in language.long and given_at and answer[given_at - 1][1] == symbol
        phoneme = phonemes[answer_index]
        start = reference[reference_index].start_seconds
        if not is_second_half and (only_at is None or start in only_at):
            yield Mark(phoneme, abs(phoneme.start - start) <= _NEAR_SECONDS)


def with_swaps(phonemes: Sequence[str], language: Language, random: Random) -> list[str]:
    """One phoneme in twelve becomes another of its class, as a learner or a wrong dictionary entry would have it."""
    swapped = []
    for phoneme in phonemes:
        others = language.classes[language.class_of[phoneme]]
        others = [
            each for each in others if each != phoneme and each not in language.short and language.plain(each) == each
        ]
        swapped.append(random.choice(others) if others and random.random() < _SWAPPED_SHARE else phoneme)
    return swapped


def swap_marks(phonemes: Sequence[Phoneme], given: Sequence[str], said: Sequence[str]) -> Iterator[Mark]:
    """For an alignment of the `given` phonemes, each as one segment."""
    spoken = [each for each in phonemes if each.phoneme not in (PAUSE, "spn")]
    if len(spoken) == len(given):
        yield from (Mark(each, one == other) for each, one, other in zip(spoken, given, said, strict=True))


def auroc(marks: Sequence[tuple[float, bool]]) -> float | None:
    """The chance that a right one is more certain than a wrong one. None unless there are both."""
    wrong = sorted(certainty for certainty, is_right in marks if not is_right)
    right = [certainty for certainty, is_right in marks if is_right]
    wins = sum(bisect_left(wrong, each) + bisect_right(wrong, each) for each in right) / 2
    return wins / (len(right) * len(wrong)) if right and wrong else None


def calibration_error(marks: Sequence[tuple[float, bool]]) -> float:
    """How far certainty lies from the share that is right, over ten bins."""
    excesses = [0.0] * _BINS
    for certainty, is_right in marks:
        excesses[min(int(certainty * _BINS), _BINS - 1)] += certainty - is_right
    return sum(map(abs, excesses)) / len(marks)


def share_found(marks: Sequence[tuple[float, bool]], *, share_checked: float) -> float | None:
    """Of the wrong ones, by someone who checks the least certain first."""
    checked = sorted(marks, key=lambda mark: mark[0])[: round(share_checked * len(marks))]
    wrong = sum(not is_right for _, is_right in marks)
    return sum(not is_right for _, is_right in checked) / wrong if wrong else None


def certainty_row(marks: Sequence[tuple[float, bool]]) -> dict[str, float | None]:
    ranking = auroc(marks)
    found = share_found(marks, share_checked=0.1)
    return {
        "count": len(marks),
        "auroc": ranking and round(ranking, 3),
        "calibration_error": round(calibration_error(marks), 3),
        "wrong_found_in_a_tenth": found and round(100 * found, 1),
    }
