"""A reading as one line of JSON."""

import json
from dataclasses import asdict
from typing import Any

from sonayomi.results import Accent, Amendment, Doubt, Hypothesis, Interval, Phoneme, Reading

JSON_FORMAT_VERSION = 1


def _object(record: Phoneme | Accent | Amendment | Interval | Doubt | Hypothesis) -> dict[str, Any]:
    """What does not apply has no key."""
    return asdict(record, dict_factory=lambda items: {name: value for name, value in items if value is not None})


def _phoneme_object(phoneme: Phoneme) -> dict[str, Any]:
    fields = {name: value for name, value in _object(phoneme).items() if value != {}}
    if phoneme.explanation:
        fields |= {"rules": phoneme.explanation.rules, **fields.pop("explanation")}
    return fields


def _hypothesis_object(hypothesis: Hypothesis) -> dict[str, Any]:
    return {key: value for key, value in _object(hypothesis).items() if value != ()}


def as_json(reading: Reading, *, audio: str | None = None) -> str:
    """One line, so that several files on standard output are JSON Lines."""
    document: dict[str, Any] = {"format_version": JSON_FORMAT_VERSION}
    if audio:
        document["audio"] = audio
    document |= {
        "language": reading.language,
        "integration": reading.integration,
        "duration": reading.duration,
        "spelling": reading.spelling,
        "phonemes": [_phoneme_object(phoneme) for phoneme in reading.phonemes],
        "certainty": reading.certainty,
    }
    if reading.transcript:
        document["transcript"] = reading.transcript
    document["words"] = [_object(word) for word in reading.words]
    document["moras"] = [_object(mora) for mora in reading.moras]
    document["doubts"] = [_object(doubt) for doubt in reading.doubts]
    document["hypotheses"] = [_hypothesis_object(hypothesis) for hypothesis in reading.hypotheses]
    if len(reading.speakers) > 1:
        document["speakers"] = list(map(asdict, reading.speakers))
    if reading.formant_ceilings_hz:
        document["formant_ceilings_hz"] = reading.formant_ceilings_hz
    if reading.accents:
        document["accents"] = [_object(x) | {"mora": x.mora, "differs": x.differs} for x in reading.accents]
    if reading.amendments:
        document["amendments"] = [_object(amendment) for amendment in reading.amendments]
    if reading.guesses:
        document["guesses"] = [{"word": word, "pronunciation": guess} for word, guess in reading.guesses]
    return json.dumps(document, ensure_ascii=False) + "\n"
