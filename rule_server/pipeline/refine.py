"""Between a path of aligned phonemes and the rules that read along it."""

from collections.abc import Callable, Sequence

from sonayomi_wire.v1.recognizer_pb2 import Interval, Phoneme
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Lattice

_CONTESTED_PROBABILITY = 0.5


def single_path(aligned: Sequence[AlignedPhoneme]) -> Lattice:
    lattice = Lattice()
    for number, each in enumerate(aligned):
        spot = lattice.spots.add(phoneme=each.phoneme, span=each.span, probability=each.probability, on_best_path=True)
        if each.HasField("word") and each.rival and each.probability < _CONTESTED_PROBABILITY:
            spot.is_contested = True
            spot.heard = each.rival
        lattice.links.add(before=number, after=number + 1, time_ms=each.span.start_ms)
    lattice.links.add(before=len(aligned), after=0, time_ms=aligned[-1].span.end_ms)
    return lattice


def word_of(phoneme: AlignedPhoneme) -> int | None:
    return phoneme.word if phoneme.HasField("word") else None


def word_intervals(
    phonemes: Sequence[Phoneme], owners: Sequence[int | None], text_of: Callable[[int], str]
) -> dict[int, Interval]:
    """`owners` gives each phoneme's word."""
    found: dict[int, Interval] = {}
    for phoneme, owner in zip(phonemes, owners, strict=True):
        if owner is not None:
            opening = Interval(text=text_of(owner), start_seconds=phoneme.start_seconds)
            found.setdefault(owner, opening).end_seconds = phoneme.end_seconds
    return found
