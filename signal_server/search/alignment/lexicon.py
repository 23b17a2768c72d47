"""Words' pronunciations, in a model's units."""

from collections.abc import Sequence

from signal_server.networks.states import PAUSE_UNIT
from signal_server.search.alignment.word_graph import Pronunciation
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Transcript

_LENGTH_MARK = ":"
_MOST_UNITS_A_WORD = 4000
_MOST_COST = 70.0


def _check(word: Transcript.Word) -> None:
    if not word.pronunciations or not all(each.phonemes for each in word.pronunciations):
        raise InputError("every word of a transcript needs a pronunciation")
    if sum(len(each.phonemes) for each in word.pronunciations) > _MOST_UNITS_A_WORD:
        raise InputError(f"a word's pronunciations have more than {_MOST_UNITS_A_WORD} phonemes in all")
    if not all(abs(each.cost) < _MOST_COST for each in word.pronunciations):
        raise InputError(f"a pronunciation's cost must be within {_MOST_COST:.0f} of zero")


class Lexicon:
    def __init__(self, units: Sequence[str], transcript: Transcript) -> None:
        self.transcript, self._index = transcript, {name: unit for unit, name in enumerate(units)}
        self.short = [self._index.get(name.removesuffix(_LENGTH_MARK), unit) for unit, name in enumerate(units)]
        for word in transcript.words:
            _check(word)
        self.words = [
            [Pronunciation([self.unit(name) for name in each.phonemes], each.cost) for each in word.pronunciations]
            for word in transcript.words
        ]

    def unit(self, name: str) -> int:
        stand_ins = self.transcript.stand_ins[name].phonemes if name in self.transcript.stand_ins else ()
        for candidate in (name, *stand_ins):
            if self._index.get(candidate, PAUSE_UNIT) != PAUSE_UNIT:
                return self._index[candidate]
        raise InputError(f"the model knows neither the phoneme {name[:20]!r} nor any like it")
