"""A reading as the text of each output format. docs/formats.md describes them."""

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

from sonayomi.explaining import explanation_lines
from sonayomi.results import Phoneme, Reading

JSON_FORMAT_VERSION = 1


def as_text(reading: Reading) -> str:
    lines = [reading.spelling or "(no speech)", "", f"{'start':>9} {'end':>9}  phoneme  certainty"]
    for phoneme in reading.phonemes:
        lines.append(f"{phoneme.start:9.4f} {phoneme.end:9.4f}  {phoneme.phoneme:<7}  {phoneme.certainty:.2f}")
        if phoneme.explanation:
            lines += [*explanation_lines(phoneme.explanation), ""]
    return "\n".join(lines).rstrip() + "\n"


def as_lab(reading: Reading) -> str:
    return "".join(f"{phoneme.start:.4f} {phoneme.end:.4f} {phoneme.phoneme}\n" for phoneme in reading.phonemes)


def _phoneme_object(phoneme: Phoneme) -> dict[str, Any]:
    fields = asdict(phoneme, dict_factory=lambda items: {name: value for name, value in items if value is not None})
    if phoneme.explanation:
        fields |= {"rules": phoneme.explanation.rules, **fields.pop("explanation")}
    return fields


def as_json(reading: Reading, *, audio: str | None = None) -> str:
    """One line, so that several files on standard output are JSON Lines."""
    document = {
        "format_version": JSON_FORMAT_VERSION,
        **({"audio": audio} if audio else {}),
        "language": reading.language,
        "integration": reading.integration,
        "duration": reading.duration,
        "spelling": reading.spelling,
        "phonemes": [_phoneme_object(phoneme) for phoneme in reading.phonemes],
    }
    return json.dumps(document, ensure_ascii=False) + "\n"


class Format(NamedTuple):
    extension: str
    render: Callable[[Reading, str], str]  # also given the audio's name
    holds_explanations: bool = False
    names_its_audio: bool = False


FORMATS = {
    # Not .txt: that is where a recording's transcript lives.
    "text": Format(".text", lambda reading, _: as_text(reading), holds_explanations=True),
    "lab": Format(".lab", lambda reading, _: as_lab(reading)),
    "json": Format(
        ".json", lambda reading, audio: as_json(reading, audio=audio), holds_explanations=True, names_its_audio=True
    ),
}
