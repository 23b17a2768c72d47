"""Words' pronunciations, in a model's units."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from signal_server.acoustic.states import PAUSE_UNIT
from signal_server.decoding.alignment.word_graph import Held, Pronunciation
from signal_server.features.arrays import Floats, Integers
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Transcript

SPOKEN_NOISE = "spn"
_NOISE_PARTS = 5  # so that it lasts at least 100 ms
_LENGTH_MARK = ":"
_GEMINATE = "cl"
_MOST_UNITS_A_WORD = 4000
_MOST_COST = 70.0
_LONGEST_HELD_MS = 5000


def _check(word: Transcript.Word) -> None:
    if not word.pronunciations or not all(each.phonemes for each in word.pronunciations):
        raise InputError("every word of a transcript needs a pronunciation")
    if not all(0 < sound.usual_ms <= _LONGEST_HELD_MS for sound in word.held_sounds):
        raise InputError(f"a held sound's usual length must be above 0 and at most {_LONGEST_HELD_MS} ms")
    if word.pronunciations[0].joined_words:
        raise InputError("a word's usual pronunciation cannot be a contraction")
    if sum(len(each.phonemes) for each in word.pronunciations) > _MOST_UNITS_A_WORD:
        raise InputError(f"a word's pronunciations have more than {_MOST_UNITS_A_WORD} phonemes in all")
    if not all(abs(each.cost) < _MOST_COST for each in word.pronunciations):
        raise InputError(f"a pronunciation's cost must be within {_MOST_COST:.0f} of zero")


class Lexicon:
    """For aligning, there is one more unit than the model has: `noise_unit`, of which a tag is several in a row."""

    def __init__(self, units: Sequence[str], transcript: Transcript, *, is_for_aligning: bool = False) -> None:
        self.transcript = transcript
        self._index = {name: unit for unit, name in enumerate(units)}
        self.short = [self._index.get(name.removesuffix(_LENGTH_MARK), unit) for unit, name in enumerate(units)]
        self.vowels = {short for unit, short in enumerate(self.short) if unit != short}  # where length is written
        self.geminate_unit = self._index.get(_GEMINATE)
        self.noise_unit = len(units)
        self.short.append(self.noise_unit)
        self._parts: dict[str, list[int]] = {SPOKEN_NOISE: [self.noise_unit] * _NOISE_PARTS} if is_for_aligning else {}
        for word in transcript.words:
            _check(word)
        self.words = [
            [
                Pronunciation(self._units(word, each.phonemes), each.cost, each.joined_words)
                for each in word.pronunciations
            ]
            for word in transcript.words
        ]

    def with_held_sounds(
        self, numbers: Sequence[int], *, first_column: int, frame_ms: float
    ) -> tuple[list[list[Pronunciation]], list[tuple[int, ...]]]:
        """These words, and the units that count for each sound that they hold, by its column from the first on."""
        columns: dict[tuple[int, ...], int] = {}
        words = []
        for number in numbers:
            held = dict[int, Held]()
            for sound in self.transcript.words[number].held_sounds:
                unit = self.short[self.unit(sound.phoneme)]
                alike = {unit, *(self._index[name] for name in sound.alike if name in self._index)}
                units = (unit, *(other for other, short in enumerate(self.short) if short in alike and other != unit))
                column = columns.setdefault(units, first_column + len(columns))
                held[unit] = Held(column, sound.usual_ms / frame_ms)
            own = self.words[number]
            if held:
                own = [each._replace(held=tuple(held.get(self.short[unit]) for unit in each.units)) for each in own]
            words.append(own)
        return words, list(columns)

    def _units(self, word: Transcript.Word, phonemes: Sequence[str]) -> list[int]:
        """A noise between two fixed edges may be of any length."""
        units = [unit for name in phonemes for unit in self.parts(name)]
        is_timed = word.start.HasField("time_ms") and word.end.HasField("time_ms")
        return units[:1] if is_timed and list(phonemes) == [SPOKEN_NOISE] else units

    @cached_property
    def neighbours(self) -> dict[int, dict[int, float]]:
        """For a unit, the others whose scores count for it, with their costs."""
        return {
            self._index[name]: {self._index[other]: cost for other, cost in near.costs.items() if other in self._index}
            for name, near in self.transcript.neighbours.items()
            if name in self._index
        }

    @cached_property
    def alike(self) -> Floats:
        """Units by units: 1 where the second counts as the first, being its other length or in IPA its neighbour."""
        short = np.array(self.short[: self.noise_unit])
        alike = (short[:, None] == short).astype(np.float64)
        for unit, others in self.neighbours.items():
            alike[unit, list(others)] = 1.0
        return np.asarray(alike)

    def parts(self, name: str) -> list[int]:
        """The units that one phoneme is searched as."""
        if name not in self._parts:
            listed = self.transcript.parts[name].phonemes if name in self.transcript.parts else ()
            self._parts[name] = [self.unit(part) for part in listed or [name]]
        return self._parts[name]

    def lengths(self, words: Sequence[int]) -> Integers:
        """How many `written_units` each has."""
        return np.array([len(self.written_units(word)) for word in words])

    def positions(self, word: int, choice: int) -> list[int]:
        """For each unit of a pronunciation, the phoneme that it is a part of."""
        phonemes = self.transcript.words[word].pronunciations[choice].phonemes
        return [position for position, name in enumerate(phonemes) for _ in self.parts(name)]

    def name(self, word: int, choice: int, position: int, *, searched_as: int) -> str:
        """As the transcript spells this phoneme, or its short form if a breath has halved it."""
        name = self.transcript.words[word].pronunciations[choice].phonemes[position]
        return name if searched_as in self.parts(name) else name.removesuffix(_LENGTH_MARK)

    def is_tag(self, word: int) -> bool:
        return any(set(each.units) == {self.noise_unit} for each in self.words[word])

    def is_optional(self, word: int) -> bool:
        return self.transcript.words[word].is_optional

    def written_units(self, word: int) -> Sequence[int]:
        """What the text leads one to expect: the usual pronunciation, or nothing of an optional word."""
        return () if self.is_optional(word) else self.words[word][0].units

    def unit(self, name: str) -> int:
        stand_ins = self.transcript.stand_ins[name].phonemes if name in self.transcript.stand_ins else ()
        for candidate in (name, *stand_ins):
            if self._index.get(candidate, PAUSE_UNIT) != PAUSE_UNIT:
                return self._index[candidate]
        raise InputError(f"the model knows neither the phoneme {name[:20]!r} nor any like it")
