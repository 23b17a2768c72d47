"""Picks out of the record what settled each label and each edge: the evidence without which it would be another."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rule_server.languages.language import PAUSE
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.outcome import Chosen
from rule_server.reasoning.record import Entry, Record
from sonayomi_wire.v1.recognizer_pb2 import Decision, Explanation

_MOST_OBJECTIONS = 2
_LEAST_OBJECTION = 0.05
_CHOOSING_RULES = ("path-choose", "claim-settle-consonant", "claim-settle-glide", "claim-settle-vowel")


class _Overruling(NamedTuple):
    network_phonemes: list[str]
    deciding: list[Entry]


def _weight(factor: float) -> float:
    """The scale on which certainty factors add, as in engine/2-certainty.clp."""
    return math.copysign(-math.log(1 - min(abs(factor), 0.999999)), factor)


class Decisions:
    def __init__(self, engine: Engine, record: Record, *, offset_ms: float, is_aligned: bool) -> None:
        self._engine = engine
        self._record = record
        self._offset_ms = offset_ms
        self._is_aligned = is_aligned
        self._verdicts = {row[0]: row[1:] for row in engine.rows("verdict", "id", "phoneme", "gain")}
        self._lost: dict[int, list[tuple[int, str]]] = defaultdict(list)
        for after, boundary, rule in engine.rows("lost-offer", "after", "boundary", "rule"):
            self._lost[after].append((boundary, rule))
        self._seconds: dict[int, list[int]] = defaultdict(list)
        for after, boundary in engine.rows("seconding-offer", "after", "boundary"):
            self._seconds[after].append(boundary)
        self._renamings = dict(engine.rows("renaming", "id", "variant"))
        self._challengers = dict(engine.rows("challenge", "id", "challenger"))
        self._heard = dict(engine.rows("spot", "id", "heard"))
        self._overrulings = {} if is_aligned else dict(self._find_overrulings())

    def write(self, chosen: Sequence[Chosen], explanations: Sequence[Explanation]) -> None:
        for each, explanation in zip(chosen, explanations, strict=True):
            self._write_label(each, explanation)
        for (before, earlier), (after, later) in pairwise(zip(chosen, explanations, strict=True)):
            start = later.decisions.add(subject=Decision.START, time_ms=after.start_ms + self._offset_ms)
            self._write_edge(before, after, start)
            earlier.decisions.append(start)
            earlier.decisions[-1].subject = Decision.END

    def _write_edge(self, before: Chosen, after: Chosen, decision: Decision) -> None:
        record = self._record
        join = after.join
        if join is None:
            decision.by = Decision.RULES
            afterwards = [entry for each in (before, after) for entry in self._afterthoughts(each)]
            afterwards.sort(key=lambda entry: entry.firing)
            for entry in afterwards[-1:] or record.entries(after.id)[-1:]:
                record.write(entry, "decision", decision.deciding.add())
            return
        decision.network_time_ms = join.network_ms + self._offset_ms
        if join.time_ms != join.network_ms:
            decision.by = Decision.RULES
            for boundary in (join.grounds, *self._seconds[join.after]):
                record.write(record.entries(boundary)[0], "start", decision.deciding.add())
        losers = [(record.entries(boundary)[0], rule) for boundary, rule in self._lost[join.after]]
        for entry, rule in sorted(losers, key=lambda loser: -loser[0].cf):
            offer = decision.lost.add(rule=rule, reason=self._engine.knowledge.rules[rule].docstring)
            record.write(entry, "start", offer.evidence)

    def _write_label(self, chosen: Chosen, explanation: Explanation) -> None:
        origin = self._record.origin(chosen.id)
        decision = explanation.decisions.add(subject=Decision.LABEL)
        named = self._verdicts.get(origin, (chosen.symbol,))[0]
        heard, deciding = self._overrulings.get(origin, _Overruling([named], []))
        if self._is_aligned:
            decision.by = Decision.TRANSCRIPT
            heard = [self._heard.get(origin) or named]
            for entry in self._objections(origin):
                self._record.write(entry, "identity", decision.objections.add())
        if chosen.symbol not in (named, self._engine.knowledge.language.short.get(named)):
            support = self._record.entries(self._renamings.get(origin, 0))
            naming = [entry for entry in support if entry.relation == "comb" and entry.cf > 0]
            naming.sort(key=lambda entry: -entry.cf)
            deciding = [*deciding, *(naming or self._afterthoughts(chosen))]
        decision.network_phonemes = " ".join(each for each in heard if each != PAUSE or named == PAUSE)
        for entry in deciding:
            decision.by = Decision.RULES
            self._record.write(entry, entry.role, decision.deciding.add())

    def _afterthoughts(self, chosen: Chosen) -> list[Entry]:
        """What rules decided about a phoneme after it had been chosen."""
        own = [entry for each in {chosen.id, self._record.origin(chosen.id)} for entry in self._record.entries(each)]
        chosen_at = max((entry.firing for entry in own if entry.rule in _CHOOSING_RULES), default=0)
        later = [entry for entry in own if entry.role == "decision" and entry.firing > chosen_at]
        return sorted(later, key=lambda entry: entry.firing)

    def _objections(self, label: int) -> list[Entry]:
        """A rule that weighs the label and its challenger alike tells nothing about which it is."""
        if label not in self._challengers:
            return []
        own, theirs = (self._identity_evidence(each) for each in (label, self._challengers[label]))
        shared = {entry.rule for entry in own} & {entry.rule for entry in theirs}
        objections = [(-entry.cf, entry) for entry in own]
        objections += [(entry.cf, entry) for entry in theirs]
        objections.sort(key=lambda objection: -objection[0])
        telling = [entry for strength, entry in objections if strength >= _LEAST_OBJECTION]
        return [entry for entry in telling if entry.rule not in shared][:_MOST_OBJECTIONS]

    def _identity_evidence(self, spot: int) -> list[Entry]:
        return [entry for entry in self._record.entries(spot) if entry.role == "identity"]

    def _find_overrulings(self) -> Iterator[tuple[int, _Overruling]]:
        """Each spot of the result that the network's own best path lacks, and those beside a spot that was dropped."""
        engine = self._engine
        spots = sorted(engine.rows("spot", "id", "phoneme", "best"))
        best = [number for number, _, is_best in spots if is_best == "TRUE"]
        following = dict(engine.rows("next", "before", "after"))
        costs = {(before, after): cost for before, after, cost in engine.rows("link", "before", "after", "cost")}
        phonemes = {row[0]: row[1] for row in spots}
        places = {spot: place for place, spot in enumerate(best)}
        parted = 0
        detour = list[int]()
        while best and (spot := following.get(detour[-1] if detour else parted)) is not None:
            if spot and spot not in places:
                detour.append(spot)
                continue
            first = places[parted] + 1 if parted else 0
            end = places[spot] if spot else len(best)
            passed = best[first:end]
            if detour or passed:
                cost = sum(costs.get(link, 0.0) for link in pairwise([parted, *detour, spot]))
                deciding = self._outweighing(detour, passed, cost)
                for each in detour or [spot or parted]:
                    heard = passed if detour else sorted([*passed, each])
                    yield each, _Overruling([phonemes[number] for number in heard], deciding)
            if not spot:
                return
            parted = spot
            detour = []

    def _outweighing(self, winners: Sequence[int], losers: Sequence[int], network_lead: float) -> list[Entry]:
        """The evidence of the fewest rules without which the network's choice would have stood."""
        sides = [*((spot, 1) for spot in winners), *((spot, -1) for spot in losers)]
        margin = sum(sign * self._verdicts[spot][1] for spot, sign in sides) - network_lead
        ((rule_weight,),) = self._engine.rows("integration", "rule-weight")
        by_rule: dict[str, list[tuple[float, Entry]]] = defaultdict(list)
        for spot, sign in sides:
            for entry in self._identity_evidence(spot):
                if entry.relation == "comb" or sign * entry.cf > 0:
                    by_rule[entry.rule].append((sign * rule_weight * _weight(entry.cf), entry))
        deciding = []
        gains = {rule: sum(weight for weight, _ in weighed) for rule, weighed in by_rule.items()}
        for rule, gain in sorted(gains.items(), key=lambda pair: -pair[1]):
            if margin < 0 or gain <= 0:
                break
            _, weightiest = max(by_rule[rule], key=lambda weighed: weighed[0])
            deciding.append(weightiest)
            margin -= gain
        return deciding
