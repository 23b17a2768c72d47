"""The phone error rate: the edit distance between two phoneme strings, whatever their times."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rule_server.for_clients import PAUSE, Language
from sonayomi.annotations.timit import MERGED_IN_SCORING

Pair = tuple[int | None, int | None]  # indices into the reference and the answer; None for an insertion or a deletion


class EditCounts(NamedTuple):
    correct: int
    errors: int  # substitutions, deletions and insertions


def scored_symbol(phoneme: str, language: Language) -> str:
    """Without stress or devoicing. Unspelled speech counts as a pause, and English is folded as is usual for TIMIT."""
    is_noise = phoneme == "spn" or (phoneme.startswith("+") and phoneme.endswith("+"))  # Sphinx writes +NSN+
    plain = PAUSE if is_noise else language.plain(phoneme)
    return MERGED_IN_SCORING.get(plain, plain) if language.code == "en" else plain


def fold(phonemes: Iterable[str], language: Language) -> list[tuple[int, str]]:
    """Drop pauses, and spell alike what sounds alike. Each symbol keeps the index of the phoneme that it came from."""
    folded: list[tuple[int, str]] = []
    for index, phoneme in enumerate(phonemes):
        if (phoneme := scored_symbol(phoneme, language)) == PAUSE:
            continue
        if folded and [folded[-1][1], phoneme] in language.long_pairs:
            phoneme = folded[-1][1]
        if phoneme in language.short:
            folded += [(index, language.short[phoneme])] * 2
        else:
            folded.append((index, phoneme))
    return folded


def folded_symbols(phonemes: Iterable[str], language: Language) -> list[str]:
    return [symbol for _, symbol in fold(phonemes, language)]


def align(reference: Sequence[str], answer: Sequence[str]) -> list[Pair]:
    """One cheapest alignment. From the end, ties go to a match or substitution, and then to a deletion."""
    table = [list(range(len(answer) + 1))]
    for wanted in reference:
        above = table[-1]
        row = [len(table)]
        for diagonal, up, given in zip(above, above[1:], answer, strict=False):
            row.append(min(diagonal + (wanted != given), up + 1, row[-1] + 1))
        table.append(row)

    pairs: list[Pair] = []
    left = len(reference)
    right = len(answer)
    while left or right:
        here = table[left][right]
        if left and right and here == table[left - 1][right - 1] + (reference[left - 1] != answer[right - 1]):
            left -= 1
            right -= 1
            pairs.append((left, right))
        elif left and here == table[left - 1][right] + 1:
            left -= 1
            pairs.append((left, None))
        else:
            right -= 1
            pairs.append((None, right))
    return pairs[::-1]


def edit_counts(reference: Sequence[str], answer: Sequence[str]) -> EditCounts:
    pairs = align(reference, answer)
    correct = sum(one is not None and other is not None and reference[one] == answer[other] for one, other in pairs)
    return EditCounts(correct, errors=len(pairs) - correct)
