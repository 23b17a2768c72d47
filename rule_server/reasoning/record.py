"""Reads back what the rules left in working memory about one stretch. It adds no reasons of its own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rule_server.languages.language import PAUSE, SPOKEN_NOISE
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.measurements import Description, Measurable, Question
from sonayomi_wire.v1.audio_pb2 import Activation, Span
from sonayomi_wire.v1.recognizer_pb2 import Evidence, Explanation, Measurement, Membership, WeighedSegment


def _from_0_to_1(certainty_factor: float) -> float:
    return (1 + certainty_factor) / 2


class Entry(NamedTuple):
    firing: int
    rule: str
    role: str
    relation: str
    cf: float
    membership: str | None
    measurement: int | None
    value: float
    time: float | None
    end: float | None


class Record:
    def __init__(self, engine: Engine, asked: Mapping[int, Question], *, offset_ms: float) -> None:
        self._engine = engine
        self._asked = asked
        self._offset_ms = offset_ms
        self._entries: dict[int, list[Entry]] = defaultdict(list)
        for about, *slots in engine.rows("evidence", "about", *Entry._fields):
            self._entries[about].append(Entry(*slots))
        self._grounds: dict[int, list[tuple[int, str]]] = defaultdict(list)
        for belief, ground, role in engine.rows("rests-on", "id", "on", "role"):
            self._grounds[belief].append((ground, role))
        self._verdicts = {row[0]: row[1:] for row in engine.rows("verdict", "id", "phoneme", "rule-cf", "network-cf")}
        self._rivals: dict[int, list[tuple[float, str, str, int | None]]] = defaultdict(list)
        for winner, cf, phoneme, rule, loser in engine.rows("rival", "id", "cf", "phoneme", "rule", "loser"):
            self._rivals[winner].append((cf, phoneme, rule, loser))
        identified = dict(engine.rows("inquiry", "measurement", "about"))
        self._activations: dict[int, list[Activation]] = defaultdict(list)
        for measurement, phoneme, value in engine.rows("activation", "measurement", "phoneme", "value"):
            self._activations[identified[measurement]].append(Activation(phoneme=phoneme, value=value))

    def entries(self, about: int) -> list[Entry]:
        return self._entries[about]

    def explain(self, chosen_id: int, explanation: Explanation) -> None:
        entries = {(entry.firing, entry.time): (entry, role) for entry, role in self._gather(chosen_id, None)}
        for entry, role in sorted(entries.values(), key=lambda item: item[0].firing):
            self.write(entry, role, explanation.evidence.add())
        origin = self.origin(chosen_id)
        phoneme, rule_cf, network_cf = self._verdicts.get(origin, (PAUSE, 0.0, 0.0))
        explanation.rule_certainty = rule_cf
        explanation.network_certainty = network_cf
        explanation.network_candidates.extend(self._activations[origin])
        self._write_rivals(origin, phoneme, explanation)

    def _write_rivals(self, origin: int, winner: str, explanation: Explanation) -> None:
        """The most certain first, and each phoneme once, with the strongest objection to it."""
        named = set(self._own_units(winner))
        for cf, phoneme, rule, loser in sorted(self._rivals[origin], key=lambda rival: rival[:2], reverse=True):
            if phoneme not in named:
                rival = explanation.other_rivals.add() if explanation.HasField("rival") else explanation.rival
                named.add(phoneme)
                rival.phoneme = phoneme
                rival.certainty = _from_0_to_1(cf)
                rival.rule = rule
                rival.reason = self._engine.knowledge.rules[rule].docstring
                if objections := [entry for entry in self._entries[loser or 0] if entry.cf < 0]:
                    self.write(min(objections, key=lambda entry: entry.cf), "identity", rival.objection)

    def _own_units(self, phoneme: str) -> Sequence[str]:
        """The network hears a phone in IPA as its plain letters, which are no rivals to it."""
        return () if phoneme in (PAUSE, SPOKEN_NOISE) else self._engine.knowledge.language.units_in(phoneme)

    def memberships(self) -> dict[str, Membership]:
        used = {entry.membership for entries in self._entries.values() for entry in entries}
        return {
            name: Membership(values=function.values, certainties=function.certainties)
            for name, function in self._engine.knowledge.memberships.items()
            if name in used
        }

    def segments(self) -> Iterator[WeighedSegment]:
        for segment, name, phoneme, start_ms, end_ms in self._engine.rows(
            "segment", "id", "class", "phoneme", "start", "end"
        ):
            span = Span(start_ms=start_ms + self._offset_ms, end_ms=end_ms + self._offset_ms)
            hypothesis = WeighedSegment(phoneme_class=name, phoneme=phoneme, span=span)
            for entry in self._entries[segment]:
                if entry.role == "identity":
                    self.write(entry, entry.role, hypothesis.evidence.add())
            yield hypothesis

    def origin(self, belief: int) -> int:
        """The hypothesis that a part of a divided phoneme came from."""
        return next((self.origin(ground) for ground, role in self._grounds[belief] if role == "same"), belief)

    def _gather(self, belief: int, role: str | None) -> Iterator[tuple[Entry, str]]:
        for entry in self._entries[belief]:
            yield entry, role or entry.role
        for ground, ground_role in self._grounds[belief]:
            yield from self._gather(ground, role if ground_role == "same" else role or ground_role)

    def write(self, entry: Entry, role: str, evidence: Evidence) -> None:
        evidence.rule = entry.rule
        evidence.knowledge = self._engine.knowledge.rules[entry.rule].docstring
        evidence.role = Evidence.Role.Value(role.upper())
        evidence.relation = Evidence.Relation.Value(entry.relation.upper())
        evidence.membership = entry.membership or ""
        evidence.certainty = entry.cf
        if entry.measurement is not None:
            self._describe(self._asked[entry.measurement], entry, evidence.measurement)

    def write_value(self, rule: str, request: int, name: str, value: float, unit: str, evidence: Evidence) -> None:
        """One value of a profile."""
        self.write(Entry(0, rule, "measure", "none", 0.0, None, request, value, None, None), "measure", evidence)
        evidence.measurement.quantity = name.rpartition("_")[0].replace("_", " ")
        evidence.measurement.unit = unit

    def _describe(self, question: Question, entry: Entry, measurement: Measurement) -> None:
        measurement.value = entry.value
        is_event = entry.end is None
        if entry.time is not None and is_event:
            measurement.time_ms = entry.time + self._offset_ms
        if isinstance(question, Measurable):
            question.describe(Description(measurement, self._offset_ms, (entry.time or 0.0, entry.end or 0.0)))
