"""Gathers the figures of one evaluation, a recording at a time."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from rule_server.for_clients import Language, dictionary_key
from sonayomi.annotations.labels import Segment
from sonayomi.annotations.manifest import Entry
from sonayomi.evaluation.boundaries import boundary_row, errors_by_name_ms, matches, pairs_by_position
from sonayomi.evaluation.marks import certainty_row, label_marks, start_marks
from sonayomi.evaluation.paper_criteria import ConsonantCriteria, PlaceCriteria, errors_in_ms, percent
from sonayomi.evaluation.phone_errors import align, fold, folded_symbols
from sonayomi.results import Phoneme, Reading

REPORT_FORMAT_VERSION = 1
NOTHING = "-"  # in the confusion matrix: what was deleted to, or inserted from
_CERTAINTY_EDGES = (0.0, 0.75, 0.9, 0.97, 1.0)


def _error_row(counts: Counter[str]) -> dict[str, float | None]:
    total = counts["correct"] + counts["substituted"] + counts["deleted"]
    errors = counts["substituted"] + counts["deleted"] + counts["inserted"]
    shares = {name: percent(counts[name], total) for name in ("correct", "substituted", "deleted", "inserted")}
    return {"phones": total, "errors": errors, "error_rate": percent(errors, total), **shares}


def _edit_name(wanted: str, given: str) -> str:
    if wanted == NOTHING:
        return "inserted"
    if given == NOTHING:
        return "deleted"
    return "correct" if wanted == given else "substituted"


class Tally:
    def __init__(self, language: Language, *, reference_is_ipa: bool = False, by_position: bool = False) -> None:
        """Labels in IPA can be compared by their times alone. `by_position` pairs phones whatever their names."""
        self._language = language
        self._is_ipa = reference_is_ipa
        self._by_position = by_position
        self._boundary_errors_ms: list[float] = []
        self._word_errors_ms: list[float] = []
        self._files: Counter[str] = Counter()
        self._errors_by_file: Counter[str] = Counter()
        self._by_speaker: dict[str, Counter[str]] = defaultdict(Counter)
        self._by_phoneme: dict[str, Counter[str]] = defaultdict(Counter)
        self._confusions: dict[str, Counter[str]] = defaultdict(Counter)
        self._bands: list[Counter[str]] = [Counter() for _ in _CERTAINTY_EDGES[1:]]
        self._marks: dict[str, list[tuple[float, bool]]] = {"labels": [], "starts": []}
        self._rules: dict[str, Counter[str]] = defaultdict(Counter)
        self._consonants = ConsonantCriteria(language, reference_is_ipa=reference_is_ipa)
        self._places = PlaceCriteria(language)

    def add(self, entry: Entry, reading: Reading | None, labels: Sequence[Segment] | None) -> None:
        """A recording that failed has no reading, and counts as an empty answer."""
        phonemes = reading.phonemes if reading else ()
        self._files.update(all=1, failed=reading is None, timed=labels is not None)
        if entry.phones:
            self._add_phones(entry, phonemes)
            for phoneme, is_right in label_marks(phonemes, entry.phones, self._language):
                self._marks["labels"].append((phoneme.certainty, is_right))
        if labels is not None:
            answer = [Segment(phoneme.phoneme, phoneme.start, phoneme.end) for phoneme in phonemes]
            self._consonants.add(labels, answer)
            self._places.add(labels, answer)
            self._add_boundaries(labels, answer)
            for phoneme, is_right in start_marks(phonemes, labels, self._language):
                self._marks["starts"].append((phoneme.start_certainty, is_right))
        if reading:
            self._add_rules(reading)

    def _add_rules(self, reading: Reading) -> None:
        for rule, count in reading.rule_firings.items():
            self._rules[rule]["fired"] += count
        for phoneme in reading.phonemes:
            for rule in phoneme.explanation.rules if phoneme.explanation else ():
                self._rules[rule]["won"] += 1

    def add_words(self, words: Sequence[Segment], reading: Reading) -> None:
        """Compare the times of the words with those of a reference."""
        wanted = [word._replace(phoneme=dictionary_key(word.phoneme)) for word in words]
        given = [Segment(dictionary_key(word.text), word.start, word.end) for word in reading.words]
        for _, errors_ms in matches(wanted, given):
            self._word_errors_ms += errors_ms

    def _add_boundaries(self, labels: Sequence[Segment], answer: Sequence[Segment]) -> None:
        if not self._by_position:
            self._boundary_errors_ms += errors_by_name_ms(labels, answer, self._language)
        elif (pairs := pairs_by_position(labels, answer, self._language)) is None:
            self._files["missed"] += 1
        else:
            self._boundary_errors_ms += (error_ms for pair in pairs for error_ms in errors_in_ms(*pair))

    def _add_phones(self, entry: Entry, phonemes: Sequence[Phoneme]) -> None:
        reference = folded_symbols(entry.phones, self._language)
        answer = fold((phoneme.phoneme for phoneme in phonemes), self._language)
        for wanted_at, given_at in align(reference, [symbol for _, symbol in answer]):
            wanted = NOTHING if wanted_at is None else reference[wanted_at]
            given = NOTHING if given_at is None else answer[given_at][1]
            outcome = _edit_name(wanted, given)
            self._by_speaker[entry.speaker or NOTHING][outcome] += 1
            self._by_phoneme[given if wanted == NOTHING else wanted][outcome] += 1
            self._confusions[wanted][given] += 1
            self._errors_by_file[entry.id] += outcome != "correct"
            if given_at is not None:
                index, _ = answer[given_at]
                band = bisect_right(_CERTAINTY_EDGES[1:-1], phonemes[index].certainty)
                self._bands[band].update(phonemes=1, wrong=outcome != "correct")

    def report(self) -> dict[str, Any]:
        """Figures are percentages unless their names say otherwise. A part with no reference is left out."""
        report: dict[str, Any] = {"files": self._files["all"], "failed_files": self._files["failed"]}
        if self._by_speaker:
            bands = zip(pairwise(_CERTAINTY_EDGES), self._bands, strict=True)
            report |= {
                **_error_row(sum(self._by_speaker.values(), Counter())),
                "errors_by_file": dict(self._errors_by_file),
                "speakers": {name: _error_row(counts) for name, counts in sorted(self._by_speaker.items())},
                "phonemes": {name: _error_row(counts) for name, counts in sorted(self._by_phoneme.items())},
                "confusions": {name: dict(sorted(row.items())) for name, row in sorted(self._confusions.items())},
                "certainty_bands": {
                    f"{low:.2f}-{high:.2f}": {
                        "phonemes": counts["phonemes"],
                        "error_rate": percent(counts["wrong"], counts["phonemes"]),
                    }
                    for (low, high), counts in bands
                },
            }
        if rows := {name: certainty_row(marks) for name, marks in self._marks.items() if marks}:
            report["certainty"] = rows
        if self._files["timed"]:
            report["consonants"] = self._consonants.summary()
        if self._files["timed"] and not self._is_ipa:
            report["in_place"] = self._places.summary()
            report["boundaries"] = {"all": boundary_row(self._boundary_errors_ms)}
            if self._by_position:
                report["boundaries"]["all"]["missed_files"] = self._files["missed"]
        if self._word_errors_ms:
            report["word_boundaries"] = {"all": boundary_row(self._word_errors_ms)}
        report["rules"] = {name: {"fired": n["fired"], "won": n["won"]} for name, n in sorted(self._rules.items())}
        return report
