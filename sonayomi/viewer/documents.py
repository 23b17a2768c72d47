"""A reading and its companions, as the page takes them. page/types.d.ts has the same shapes."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rule_server.for_clients import read_text
from sonayomi.annotations.explaining import HEADINGS, measurement_text
from sonayomi.annotations.formats import doubt_text
from sonayomi.annotations.labels import Segment, read_lab, read_textgrid
from sonayomi.annotations.transcripts import find_transcript, is_plain_text
from sonayomi.drawing.marks import in_reading_order, mark_of
from sonayomi.results import Evidence, Explanation, Reading, Rival
from sonayomi_wire.errors import InputError

_LABEL_READERS = {".TextGrid": read_textgrid, ".textgrid": read_textgrid, ".lab": read_lab, ".htk": read_lab}
COMPANION_SUFFIXES = (".txt", *_LABEL_READERS)


def reference_beside(audio: Path) -> list[Segment]:
    found = ((read, path) for suffix, read in _LABEL_READERS.items() if (path := audio.with_suffix(suffix)).is_file())
    return next((read(path) for read, path in found if not is_plain_text(path)), [])


def transcript_beside(audio: Path) -> str:
    return read_text(path).strip() if (path := find_transcript(audio)) and is_plain_text(path) else ""


def companions(audio: Path) -> dict[str, Any]:
    """One that cannot be read is named, and does not keep the recording from being shown."""
    found: dict[str, Any] = {"transcript": "", "reference": [], "problems": []}
    for key, read in (("transcript", transcript_beside), ("reference", lambda path: _tier(reference_beside(path)))):
        try:
            found[key] = read(audio)
        except InputError as error:
            found["problems"].append(str(error).replace(str(audio.with_suffix("")), audio.stem))
    return found


def _tier(segments: Sequence[Segment]) -> list[dict[str, Any]]:
    return [{"text": text, "start": start, "end": end} for text, start, end in segments]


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
        return {
            "evidence": list(map(evidence_entry, in_reading_order(explanation))),
            "rivals": [rival_entry(rival) for rival in (explanation.rival, *explanation.other_rivals) if rival],
            "network": list(map(asdict, explanation.network_candidates)),
            "ruleFactor": explanation.rule_certainty_factor,
            "networkFactor": explanation.network_certainty_factor,
        }

    return {
        "phones": [
            {"text": each.phoneme, "start": each.start, "end": each.end, "certainty": each.certainty}
            | ({"why": explanation_entry(each.explanation)} if each.explanation else {})
            for each in reading.phonemes
        ],
        "words": list(map(asdict, reading.words)),
        "moras": list(map(asdict, reading.moras)),
        "doubts": [{"text": doubt_text(each), "start": each.start, "end": each.end} for each in reading.doubts],
        "spelling": reading.spelling,
        "rules": rules,
        "memberships": reading.memberships,
        "headings": HEADINGS,
    }
