"""Finds and reads the transcript beside a recording, and users' dictionaries."""

import re
from pathlib import Path
from typing import NamedTuple

from rule_server.for_clients import PAUSE_LABELS, Language, read_text
from sonayomi.annotations.labels import read_lab, read_tiers
from sonayomi_wire.errors import InputError

_SUFFIXES = (".txt", ".TXT", ".lab", ".LAB", ".TextGrid", ".textgrid")
_TIER_NAMES = ("transcript", "utterance", "sentence", "text", "ort", "word")  # the likeliest to hold whole text first
_TIMED_LINE = re.compile(r"\s*\d+([.,]\d+)?\s+\d+([.,]\d+)?\s+\S+(\s+\S+)?\s*")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")


class Transcript(NamedTuple):
    text: str | None = None
    phonemes: str | None = None


def find_transcript(audio: Path) -> Path | None:
    return next((path for suffix in _SUFFIXES if (path := audio.with_suffix(suffix)).is_file()), None)


def is_plain_text(path: Path) -> bool:
    """Other aligners keep plain transcripts in .lab files."""
    if path.suffix.lower() != ".lab":
        return path.suffix.lower() == ".txt"
    lines = [line for line in read_text(path).split("\n") if line.strip()]
    return not lines or not all(map(_TIMED_LINE.fullmatch, lines))


def read_transcript(path: Path, language: Language | None, *, tier: str | None = None) -> Transcript:
    """Timed labels are phonemes if the language has them all, and otherwise words."""
    if path.suffix.lower() == ".textgrid":
        tiers = read_tiers(path)
        if tier is not None and tier not in tiers:
            raise InputError(f"{path}: no tier named {tier!r}; it has {', '.join(tiers)}")
        filled = [
            name for name, segments in tiers.items() if any(each.phoneme not in PAUSE_LABELS for each in segments)
        ]
        likely = (name for start in _TIER_NAMES for name in filled if name.lower().startswith(start))
        name = tier or next(likely, next(iter(filled or tiers)))
        labels = [segment.phoneme for segment in tiers[name]]
        may_be_phonemes = not name.lower().startswith(_TIER_NAMES)
    elif is_plain_text(path):
        return Transcript(text=read_text(path))
    else:
        labels, may_be_phonemes = [segment.phoneme for segment in read_lab(path)], True
    if may_be_phonemes and language and all(language.plain(label) in language.class_of for label in labels):
        return Transcript(phonemes=" ".join(labels))
    return Transcript(text=" ".join(label for label in labels if label not in PAUSE_LABELS))


def read_dictionary(path: Path) -> list[tuple[str, str]]:
    """Each line is a word, then a tab, a comma or spaces, then its pronunciation."""
    entries = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        if not line.strip(" \t,;\u3000") or line.startswith(("#", ";;;")):
            continue
        cells = [cell.strip().strip('"') for cell in re.split("\t" if "\t" in line else "[,;]", line) if cell.strip()]
        word, *rest = cells if len(cells) > 1 else cells[0].split(maxsplit=1) or [""]
        # Other aligners put probabilities before the pronunciation.
        if not (rest := [cell for cell in rest if not cell.replace(".", "").isdecimal()]):
            raise InputError(f"{path}:{number}: {word!r} has no pronunciation")
        entries.append((_VARIANT_NUMBER.sub("", word), rest[0]))
    return entries
