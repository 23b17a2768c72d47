"""Loads the training split of manifests into memory."""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from rule_server.for_training import SPOKEN_NOISE, Dictionary, Language, TranscriptReader, Word
from rule_server.for_training import as_units as phonemes_as_units
from signal_server.for_training import Example, Floats, Label, decode_file, to_pcm
from sonayomi.annotations.labels import ReferenceLabels, as_units
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi_wire.errors import InputError


def _labels(references: ReferenceLabels, entry: Entry, language: Language) -> list[Label]:
    labels = [Label(*unit) for unit in as_units(references.find(entry.id) or (), language)]
    if unknown := {label.unit for label in labels} - language.class_of.keys():
        raise InputError(f"the label {min(unknown)!r} is not a phoneme of {language.code}")
    return labels


def _words(entry: Entry, reader: TranscriptReader, dictionary: Dictionary) -> list[Word]:
    read = reader.from_phonemes(" ".join(entry.phones)) if entry.phones else reader.from_text(entry.text, dictionary)
    # What a tag stands for is learned as a pause, which is the output for all that is not speech.
    if not (words := [word for word in read if (SPOKEN_NOISE,) not in word.pronunciations]):
        raise InputError("it has no time labels, no phones and no text")
    if unread := [word.text for word in words if not word.pronunciations]:
        raise InputError(f"{unread[0]!r} has no pronunciation; give it one with --dictionary")
    return words


def read_samples(path: Path) -> Floats:
    try:
        return decode_file(path.read_bytes())
    except (OSError, InputError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from error


def read_pcm(path: Path) -> NDArray[np.int16]:
    return to_pcm(read_samples(path))


def load_examples(
    manifests: Sequence[Path],
    language: Language,
    entries: Sequence[tuple[str, str]] = (),
    *,
    split: str = "train",
    skips_unread: bool = False,
) -> list[Example]:
    """`entries` are the user's own words and their pronunciations.

    A row whose labels or text cannot be read is an error, or with `skips_unread` is named and left out.
    """
    reader = TranscriptReader(language)
    dictionary = reader.dictionary(entries)
    examples = []
    for manifest in manifests:
        rows, references = read_manifest(manifest, split=split), ReferenceLabels(manifest)
        for entry in tqdm(rows, f"reading {manifest.parent.name}", unit="file"):
            try:
                labels = _labels(references, entry, language)
                words = [
                    [tuple(phonemes_as_units(phonemes, language)) for phonemes in word.pronunciations]
                    for word in ([] if labels else _words(entry, reader, dictionary))
                ]
            except InputError as error:
                problem = f"{manifest}: {entry.id} ({entry.audio.name}): {error}"
                if not skips_unread:
                    raise InputError(problem) from error
                tqdm.write(f"{problem}. It is left out", sys.stderr)
            else:
                examples.append(Example(read_pcm(entry.audio), labels, entry.speaker, str(manifest), words))
    return examples
