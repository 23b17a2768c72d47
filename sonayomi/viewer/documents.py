"""A reading as the page takes it. page/types.d.ts has the same shapes."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from sonayomi.annotations.explaining import (
    HEADINGS,
    decision_text,
    doubt_text,
    measurement_text,
    on_one_line,
    printable,
)
from sonayomi.annotations.formats.tiers import all_points, by_speaker, kept_tiers, tier_name
from sonayomi.drawing.marks import counts_for_nothing, grounds_of, in_reading_order, mark_of
from sonayomi.reasons import Evidence, Explanation, Rival
from sonayomi.results import Doubt, Interval, Phoneme, Reading
from sonayomi.transcript import Tier
from sonayomi.viewer.measures import measured_fields, pitch_range_hz

_KINDS = ("words", "moras", "phones")


def cells(entries: Iterable[tuple[float, float, str]]) -> list[dict[str, Any]]:
    return [{"text": printable(text), "start": start, "end": end} for start, end, text in entries]


def _mora_entry(mora: Interval) -> dict[str, Any]:
    tones = {"tone": mora.tone, "dictionaryTone": mora.dictionary_tone} if mora.tone else {}
    return {"text": printable(mora.text), "start": mora.start, "end": mora.end, **tones}


def _tier_entry(tier: Tier) -> dict[str, Any]:
    entries = all_points(tier) if tier.has_points else tier.entries
    return {"name": tier.name, "cells": cells(entries), "hasPoints": tier.has_points}


def reading_document(reading: Reading) -> dict[str, Any]:
    rules: dict[str, str] = {}

    def evidence_entry(evidence: Evidence) -> dict[str, Any]:
        rules[evidence.rule] = evidence.knowledge
        entry: dict[str, Any] = {"rule": evidence.rule, "role": evidence.role}
        if measurement := evidence.measurement:
            entry |= {"text": measurement_text(measurement), "value": measurement.value, "unit": measurement.unit}
        if mark := mark_of(measurement):
            entry["mark"] = mark._asdict()
        if evidence.membership:
            entry |= {"membership": evidence.membership, "factor": evidence.certainty_factor}
        return entry

    def rival_entry(rival: Rival) -> dict[str, Any]:
        rules[rival.rule] = rival.reason
        objection = {"objection": evidence_entry(rival.objection)} if rival.objection else {}
        return {"phoneme": rival.phoneme, "certainty": rival.certainty, "rule": rival.rule, **objection}

    def explanation_entry(explanation: Explanation) -> dict[str, Any]:
        reasons = in_reading_order(explanation)
        idle = (each.rule for each in explanation.evidence if counts_for_nothing(each) and each not in reasons)
        return {
            "decisions": [
                {
                    "subject": decision.subject,
                    "text": decision_text(decision, explanation),
                    "grounds": [reasons.index(each) for each in grounds_of(decision)],
                }
                for decision in explanation.decisions
            ],
            "evidence": list(map(evidence_entry, reasons)),
            "idleRules": list(dict.fromkeys(idle)),
            "rivals": [rival_entry(rival) for rival in (explanation.rival, *explanation.other_rivals) if rival],
            "network": list(map(asdict, explanation.network_candidates)),
            "ruleFactor": explanation.rule_certainty_factor,
            "networkFactor": explanation.network_certainty_factor,
        }

    def phone_entry(phoneme: Phoneme) -> dict[str, Any]:
        return {
            "text": printable(phoneme.phoneme),
            "start": phoneme.start,
            "end": phoneme.end,
            "certainty": phoneme.certainty,
            "startCertainty": phoneme.start_certainty if phoneme.start else None,
            **({"heard": phoneme.heard} if phoneme.heard else {}),
            **({"why": explanation_entry(phoneme.explanation)} if phoneme.explanation else {}),
            **measured_fields(phoneme),
        }

    def speaker_entry(name: str | None, own: Reading) -> dict[str, Any]:
        return {
            "name": None if name is None else on_one_line(name),
            "channel": own.speakers[0].channel if own.speakers else None,
            "tierNames": {kind: tier_name(name, kind) for kind in _KINDS},
            "phones": list(map(phone_entry, own.phonemes)),
            "words": cells((each.start, each.end, each.text) for each in own.words),
            "moras": list(map(_mora_entry, own.moras)),
            "pitchRange": pitch_range_hz(own),
        }

    def doubt_entry(doubt: Doubt) -> dict[str, Any]:
        speaker = None if doubt.speaker is None else on_one_line(doubt.speaker)
        place = {"start": doubt.start, "end": doubt.end, "speaker": speaker}
        return {"text": doubt_text(doubt), "kind": doubt.kind, **place}

    speakers = [speaker_entry(name, own) for name, own in by_speaker(reading).items()]
    our_names = {speaker["tierNames"][kind] for speaker in speakers for kind in _KINDS if speaker[kind]}
    kept = kept_tiers(reading, our_names, exactly=True) if reading.given else []
    return {
        "speakers": speakers,
        "kept": list(map(_tier_entry, kept)),
        "doubts": list(map(doubt_entry, reading.doubts)),
        "spelling": reading.spelling,
        "rules": rules,
        "memberships": reading.memberships,
        "headings": HEADINGS,
    }
