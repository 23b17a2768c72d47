"""Writes a discovery as a corpus and a language that `sonayomi train` takes."""

import csv
import io
import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from rule_server.for_training import DICTIONARY_FILE, FORMAT_VERSION, LANGUAGE_FILE, PAUSE
from signal_server.for_training import Discovered, Label, Take
from sonayomi.annotations.formats import as_textgrid
from sonayomi.annotations.manifest import Entry
from sonayomi.annotations.writing import write_atomically
from sonayomi.results import Interval, Phoneme, Reading

PARTS = ("inventory.json", DICTIONARY_FILE, "manifest.tsv", "labels", "rules")


def _textgrid(take: Take, spoken: Sequence[Label], code: str) -> str:
    start, end = spoken[0].start_seconds, spoken[-1].end_seconds
    phonemes = tuple(
        Phoneme(phoneme=label.unit, start=label.start_seconds, end=label.end_seconds, certainty=1.0)
        for label in (Label(PAUSE, 0.0, start), *spoken, Label(PAUSE, end, take.seconds))
        if label.end_seconds > label.start_seconds
    )
    words = (Interval(text=take.word, start=start, end=end),)
    return as_textgrid(Reading(phonemes=phonemes, words=words, spelling="", language=code, integration=""))


def _file_names(entries: Sequence[Entry]) -> list[str]:
    """An id becomes a file's name only if all are fit to be one."""
    ids = [entry.id for entry in entries]
    are_fit = all(re.fullmatch(r"\w[\w .-]{0,60}", each) for each in ids) and len({*map(str.casefold, ids)}) == len(ids)
    return ids if are_fit else [f"{number:06}" for number in range(1, len(ids) + 1)]


def write_discovery(
    folder: Path, code: str, discovery: Discovered, entries: Sequence[Entry], takes: Sequence[Take]
) -> None:
    labels = discovery.labels
    classes = discovery.classes
    writer = csv.writer(manifest := io.StringIO(), delimiter="\t", lineterminator="\n")
    writer.writerow(["id", "audio", "speaker", "text"])
    for name, entry, take, own in zip(_file_names(entries), entries, takes, labels, strict=True):
        write_atomically(folder / "labels" / f"{name}.TextGrid", _textgrid(take, own, code))
        writer.writerow([name, os.path.relpath(entry.audio.resolve(), folder.resolve()), entry.speaker, take.word])
    write_atomically(folder / "manifest.tsv", manifest.getvalue())

    members = {kind: [name for name in classes if classes[name] == kind] for kind in sorted(set(classes.values()))}
    rows = "".join(f"{kind} = {json.dumps(names)}\n" for kind, names in (members | {"pause": [PAUSE]}).items())
    table = f"format_version = {FORMAT_VERSION}\n\n# Guessed from level and voicing: check by ear.\n[classes]\n{rows}"
    write_atomically(folder / "rules" / code / LANGUAGE_FILE, table)
    # A line that starts with # would be a comment.
    lines = (
        f'"{word}"\t{sounds}\n' if word[0] == "#" else f"{word}\t{sounds}\n"
        for word, sounds in discovery.spellings.items()
    )
    write_atomically(folder / DICTIONARY_FILE, dictionary := "".join(lines))
    write_atomically(folder / "rules" / code / DICTIONARY_FILE, dictionary)
    write_atomically(folder / "inventory.json", json.dumps(discovery.inventory, ensure_ascii=False) + "\n")
