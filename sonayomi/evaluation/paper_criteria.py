"""Komori's criteria, which need times: consonant segmentation (4.4.3) and all phonemes in place (7.3.2)."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from rule_server.for_clients import PAUSE, Language
from sonayomi.annotations.labels import Segment, as_units

_TOLERANCE_MS = 50.0
_CLOSE_MS = 20.0
_CONSONANT_CLASSES = {
    "unvoiced-stop",
    "unvoiced-fricative",
    "voiced-stop",
    "voiced-fricative",
    "nasal",
    "liquid",
    "glottal",
}
_IPA_VOWELS_AND_GLIDES = set("iyɨʉɯuɪʏʊeøɘɵɤoəɚɛœɜɝɞʌɔæɐaɶɑɒjwɥɰ")


def percent(count: float, total: float) -> float | None:
    return round(100 * count / total, 1) if total else None


def _ipa_consonants(segments: Sequence[Segment]) -> list[Segment]:
    def is_consonant(symbol: str) -> bool:
        letters = [c for c in unicodedata.normalize("NFD", symbol) if unicodedata.category(c) in ("Ll", "Lo")]
        return symbol != PAUSE and bool(letters) and letters[0] not in _IPA_VOWELS_AND_GLIDES

    return [segment for segment in segments if is_consonant(segment.phoneme)]


def _consonants(segments: Sequence[Segment], language: Language) -> list[Segment]:
    """The seven classes that the rules segment. A geminate's hold belongs to its consonant."""
    found = []
    for previous, segment in zip([None, *segments], segments, strict=False):
        phoneme = language.plain(segment.phoneme)
        if language.class_of.get(phoneme) in _CONSONANT_CLASSES:
            first = previous if previous and language.class_of.get(previous.phoneme) == "geminate" else segment
            found.append(Segment(phoneme, first.start_seconds, segment.end_seconds))
    return found


def errors_in_ms(reference: Segment, answer: Segment) -> tuple[float, float]:
    start_error = answer.start_seconds - reference.start_seconds
    end_error = answer.end_seconds - reference.end_seconds
    return round(1000 * abs(start_error), 3), round(1000 * abs(end_error), 3)


class ConsonantCriteria:
    """A consonant is segmented if both of its boundaries are found within 50 ms."""

    def __init__(self, language: Language, *, reference_is_ipa: bool) -> None:
        self._language = language
        self._is_ipa = reference_is_ipa
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._error_ms: dict[str, float] = defaultdict(float)

    def add(self, reference: Sequence[Segment], answer: Sequence[Segment]) -> None:
        unused = _consonants(answer, self._language)
        consonants = _ipa_consonants(reference) if self._is_ipa else _consonants(reference, self._language)
        for wanted in consonants:
            counts = self._counts[wanted.phoneme]
            counts["count"] += 1
            if near := [given for given in unused if max(errors_in_ms(wanted, given)) <= _TOLERANCE_MS]:
                given = min(near, key=lambda each: sum(errors_in_ms(wanted, each)))
                errors_ms = errors_in_ms(wanted, given)
                unused.remove(given)
                counts.update(segmented=1, recognised=given.phoneme == wanted.phoneme)
                counts["close"] += sum(error_ms <= _CLOSE_MS for error_ms in errors_ms)
                self._error_ms[wanted.phoneme] += sum(errors_ms) / 2
        for given in unused:
            self._counts[given.phoneme]["inserted"] += 1

    def summary(self) -> dict[str, Any]:
        def row(counts: Counter[str], error_ms: float) -> dict[str, float | None]:
            naming = {
                "recognised": percent(counts["recognised"], counts["count"]),
                "identified_when_segmented": percent(counts["recognised"], counts["segmented"]),
            }
            return {
                "count": counts["count"],
                "segmented": percent(counts["segmented"], counts["count"]),
                "boundary_error_ms": round(error_ms / counts["segmented"], 1) if counts["segmented"] else None,
                "within_20ms": percent(counts["close"], 2 * counts["segmented"]),
                "inserted": percent(counts["inserted"], counts["count"]),
                **({} if self._is_ipa else naming),
            }

        rows = {phoneme: row(counts, self._error_ms[phoneme]) for phoneme, counts in sorted(self._counts.items())}
        return {"all": row(sum(self._counts.values(), Counter()), sum(self._error_ms.values())), **rows}


class PlaceCriteria:
    """A phoneme is correct if it is found inside its own region. As in the paper, length is not judged."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, reference: Sequence[Segment], answer: Sequence[Segment]) -> None:
        unused = self._spoken(answer)
        missed = []
        for wanted in self._spoken(reference):
            self._counts[wanted.phoneme]["count"] += 1
            same = [given for given in unused if given.phoneme == wanted.phoneme and self._shared(wanted, given) > 0]
            if same:
                unused.remove(same[0])
                self._counts[wanted.phoneme]["correct"] += 1
            else:
                missed.append(wanted)
        for wanted in missed:
            shared, given = max(((self._shared(wanted, given), given) for given in unused), default=(0.0, None))
            if given and shared > 0:
                unused.remove(given)
            self._counts[wanted.phoneme]["substituted" if shared > 0 else "deleted"] += 1
        for given in unused:
            self._counts[given.phoneme]["inserted"] += 1

    def summary(self) -> dict[str, Any]:
        def row(counts: Counter[str]) -> dict[str, float | None]:
            names = ("correct", "substituted", "deleted", "inserted")
            return {"count": counts["count"], **{name: percent(counts[name], counts["count"]) for name in names}}

        rows = {phoneme: row(counts) for phoneme, counts in sorted(self._counts.items())}
        return {"all": row(sum(self._counts.values(), Counter())), **rows}

    def _spoken(self, segments: Sequence[Segment]) -> list[Segment]:
        units = (unit for unit in as_units(segments, self._language) if unit.phoneme != PAUSE)
        return [unit._replace(phoneme=self._language.short.get(unit.phoneme, unit.phoneme)) for unit in units]

    @staticmethod
    def _shared(one: Segment, other: Segment) -> float:
        return min(one.end_seconds, other.end_seconds) - max(one.start_seconds, other.start_seconds)
