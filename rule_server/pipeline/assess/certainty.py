"""Gives a stretch's phonemes their certainties, from what the rules left and how the signal server assesses them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rule_server.interface import SignalStream
from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import describe_phonemes
from rule_server.reasoning.calibration import ALIGNED, RECOGNISED, START
from rule_server.reasoning.knowledge_base import KnowledgeBase
from rule_server.reasoning.outcome import Chosen
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.recognizer_pb2 import Phoneme
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Assessment, ReadRequest

_DOUBTFUL = 0.5
_TAG_CERTAINTY = 0.5  # nothing says what a tag stands for
_Signs = dict[str, float]


class _Sound(NamedTuple):
    """What the network takes for one sound: a phoneme, or a run of equal vowels."""

    symbol: str
    phoneme_class: str
    places: range  # among the stretch's phonemes
    duration_ms: float


def _sounds(chosen: Sequence[Chosen], language: Language) -> Iterator[_Sound]:
    symbols = [each.symbol if language.is_open else language.plain(each.symbol) for each in chosen]
    first = 0
    for end, symbol in enumerate(symbols, start=1):
        if end == len(symbols) or symbols[end] != symbol or symbol not in language.long:
            phoneme_class = "unspelled" if symbol == SPOKEN_NOISE else language.class_of[symbol]
            duration_ms = chosen[end - 1].end_ms - chosen[first].start_ms
            yield _Sound(
                language.long[symbol] if end - first > 1 else symbol, phoneme_class, range(first, end), duration_ms
            )
            first = end


class Certainties:
    def __init__(self, chosen: Sequence[Chosen], knowledge: KnowledgeBase) -> None:
        self._chosen = chosen
        self._language = knowledge.language
        self._calibrations = knowledge.calibrations
        self._sounds = list(_sounds(chosen, self._language))

    def write(
        self, phonemes: Sequence[Phoneme], path: Sequence[AlignedPhoneme | None], stream: SignalStream, stretch: int
    ) -> None:
        """For each phoneme that a transcript or a grammar gave, `path` has how it was aligned."""
        assessment = self._assessment(stream, stretch)
        with stage("interface"):
            labels = self._label_signs(assessment)
            for number, (sound, signs) in enumerate(zip(self._sounds, labels, strict=True)):
                for place in sound.places:
                    own = signs if place == sound.places[-1] else signs | self._lengthening(assessment, number)
                    self._write_label(phonemes[place], own, path[place], assessment.rivals[number])
            self._write_starts(phonemes, self._start_signs(assessment, labels))

    def _assessment(self, stream: SignalStream, stretch: int) -> Assessment:
        request = ReadRequest()
        language = self._language
        request.queries.stretch = stretch
        query = request.queries.queries.add().assess
        query.phonemes.extend(sound.symbol for sound in self._sounds)
        query.starts_ms.extend(self._chosen[sound.places.start].start_ms for sound in self._sounds)
        describe_phonemes(query.phonemes, language, query.lexicon)
        with stage("rpc"):
            return stream.ask(request).answers[0].assessment

    def _label_signs(self, assessment: Assessment) -> list[_Signs]:
        columns = {
            name: list(each.values) for name, each in assessment.of_labels.items() if name != "length_probability"
        }
        means = columns["mean_probability"]
        class_of = self._language.class_of
        spoken = [mean for mean, sound in zip(means, self._sounds, strict=True) if sound.symbol != PAUSE]
        clarity = sum(1 / (1 + math.exp(-mean)) for mean in spoken) / len(spoken) if spoken else 1.0
        rows = []
        for number, (sound, rival) in enumerate(zip(self._sounds, assessment.rivals, strict=True)):
            signs = {name: values[number] for name, values in columns.items()}
            signs |= {"clarity": clarity, "duration_ms": sound.duration_ms, f"class {sound.phoneme_class}": 1.0}
            signs[f"phoneme {self._language.short.get(sound.symbol, sound.symbol)}"] = 1.0
            signs["rival in class" if class_of[rival] == sound.phoneme_class else "rival in other class"] = 1.0
            if (rule_factor := self._chosen[sound.places.start].rule_factor) is not None:
                signs["rule_factor"] = rule_factor
            rows.append(signs)
        return rows

    def _lengthening(self, assessment: Assessment, number: int) -> _Signs:
        """If a long vowel was really short, one half is a phoneme too many. The error rate counts the first as that."""
        return {"length_probability": assessment.of_labels["length_probability"].values[number], "first half": 1.0}

    def _write_label(self, phoneme: Phoneme, signs: _Signs, aligned: AlignedPhoneme | None, rival: str) -> None:
        if "class unspelled" in signs:
            phoneme.certainty = _TAG_CERTAINTY
            return
        phoneme.certainty = self._calibrations[ALIGNED if aligned else RECOGNISED].chance(signs)
        if aligned and phoneme.certainty < _DOUBTFUL:
            phoneme.heard = aligned.rival or rival
        if phoneme.HasField("explanation"):
            phoneme.explanation.certainty_signs.update(signs)

    def _start_signs(self, assessment: Assessment, labels: Sequence[_Signs]) -> list[_Signs]:
        """For each sound but the first."""
        columns = {name: list(each.values) for name, each in assessment.of_starts.items()}
        rows = []
        for number in range(1, len(self._sounds)):
            before, after = self._sounds[number - 1 : number + 1]
            signs = {name: values[number] for name, values in columns.items()}
            signs["weaker_probability"] = min(labels[each]["peak_probability"] for each in (number - 1, number))
            kinds = (f"after {before.phoneme_class}", f"before {after.phoneme_class}")
            signs |= dict.fromkeys((*kinds, " ".join(kinds)), 1.0)
            if join := self._chosen[after.places.start].join:
                signs["moved_ms"] = abs(join.time_ms - join.network_ms)
                signs["edge_factor"] = join.factor
            rows.append(signs)
        return rows

    def _write_starts(self, phonemes: Sequence[Phoneme], rows: Sequence[_Signs]) -> None:
        """A stretch starts with its recording or in a pause. A long vowel's middle is as certain as its two ends."""
        chances = [1.0, *map(self._calibrations[START].chance, rows), 1.0]
        for number, sound in enumerate(self._sounds):
            first, *later = (phonemes[place] for place in sound.places)
            first.start_certainty = chances[number]
            if number and first.HasField("explanation"):
                first.explanation.start_certainty_signs.update(rows[number - 1])
            for phoneme in later:
                phoneme.start_certainty = (chances[number] + chances[number + 1]) / 2
