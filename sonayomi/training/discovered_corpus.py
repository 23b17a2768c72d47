"""Writes a discovery as a corpus and a language that `sonayomi train` takes."""

import csv
import io
import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from rule_server.languages.language import LANGUAGE_FILE, PAUSE
from rule_server.languages.tables import FORMAT_VERSION
from rule_server.languages.transcripts.spaced_text import DICTIONARY_FILE
from signal_server.training.discovery.learning import Discovery
from signal_server.training.discovery.takes import Take
from sonayomi.annotations.formats import as_textgrid
from sonayomi.annotations.labels import Segment
from sonayomi.annotations.manifest import Entry
from sonayomi.annotations.writing import write_atomically
from sonayomi.results import Interval, Phoneme, Reading
from sonayomi.training.inventory import guess_classes, inventory, name_of, segments, spellings

PARTS = ("inventory.json", DICTIONARY_FILE, "manifest.tsv", "labels", "rules")


def _textgrid(take: Take, spoken: Sequence[Segment], code: str) -> str:
    start, end = spoken[0].start_seconds, spoken[-1].end_seconds
    tiled = (
        each for each in (Segment(PAUSE, 0.0, start), *spoken, Segment(PAUSE, end, take.seconds)) if each[2] > each[1]
    )
    phonemes = tuple(Phoneme(phoneme=name, start=first, end=last, certainty=1.0) for name, first, last in tiled)
    words = (Interval(text=take.word, start=start, end=end),)
    return as_textgrid(Reading(phonemes=phonemes, words=words, spelling="", language=code, integration=""))


def _file_names(entries: Sequence[Entry]) -> list[str]:
    """An id becomes a file's name only if all are fit to be one."""
    ids = [entry.id for entry in entries]
    are_fit = all(re.fullmatch(r"\w[\w .-]{0,60}", each) for each in ids) and len({*map(str.casefold, ids)}) == len(ids)
    return ids if are_fit else [f"{number:06}" for number in range(1, len(ids) + 1)]


def write_discovery(
    folder: Path, code: str, discovery: Discovery, entries: Sequence[Entry], takes: Sequence[Take]
) -> None:
    labels = [segments(discovery, take, places) for take, places in zip(takes, discovery.phones.places, strict=True)]
    classes = guess_classes(entries, labels, [name_of(n) for n in range(int(discovery.phoneme_of.max()) + 1)])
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
        for word, sounds in spellings(discovery).items()
    )
    write_atomically(folder / DICTIONARY_FILE, dictionary := "".join(lines))
    write_atomically(folder / "rules" / code / DICTIONARY_FILE, dictionary)
    write_atomically(folder / "inventory.json", json.dumps(inventory(discovery, classes), ensure_ascii=False) + "\n")
