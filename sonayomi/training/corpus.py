"""Loads the training split of manifests and folders into memory."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from rule_server.for_clients import PAUSE
from rule_server.for_training import SPOKEN_NOISE, Dictionary, Language, TranscriptReader, Word
from rule_server.for_training import as_units as phonemes_as_units
from signal_server.for_training import SAMPLE_RATE_HZ, Example, Floats, Label, decode_file, to_pcm
from sonayomi.annotations.labels import as_units
from sonayomi.annotations.manifest import Entry
from sonayomi.corpus.corpora import Item, LabelledCorpus
from sonayomi.transcript import Utterance
from sonayomi_wire.errors import InputError
from sonayomi_wire.progress import with_progress

_MOST_OVERLAPPED_SHARE = 0.2
_SHORTEST_UTTERANCE_SECONDS = 0.1


def _labels(item: Item, language: Language) -> list[Label]:
    labels = [Label(*unit) for unit in as_units(item.labels or (), language)]
    labels = [replace(label, unit=PAUSE) if label.unit == SPOKEN_NOISE else label for label in labels]
    if unknown := [label.unit for label in labels if label.unit not in language.class_of]:
        raise InputError(f"the label {min(unknown)!r} is not a phoneme of {language.code}")
    return [part for label in labels for part in _parts(label, language)]


def _parts(label: Label, language: Language) -> list[Label]:
    """A phone of several units, such as a diphthong in IPA, shares its time equally among them."""
    units = (PAUSE,) if label.unit == PAUSE else language.units_in(label.unit)
    edges = np.linspace(label.start_seconds, label.end_seconds, len(units) + 1).tolist()
    return [Label(unit, start, end) for unit, (start, end) in zip(units, pairwise(edges), strict=True)]


def _units(phonemes: Sequence[str], language: Language) -> tuple[str, ...]:
    return tuple(unit for phoneme in phonemes_as_units(phonemes, language) for unit in language.units_in(phoneme))


def _words(entry: Entry, reader: TranscriptReader, dictionary: Dictionary) -> list[Word]:
    read = reader.from_phonemes(" ".join(entry.phones)) if entry.phones else reader.from_text(entry.text, dictionary)
    # What a tag stands for is learned as a pause, which is the output for all that is not speech.
    if not (words := [word for word in read if (SPOKEN_NOISE,) not in word.pronunciations]):
        raise InputError("it has no time labels, no phones and no text")
    if unread := [word.text for word in words if not word.pronunciations]:
        if entry.phones:
            raise InputError(f"its phones cannot be read: {unread[0]}")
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
    reader: TranscriptReader | None = None,
    phonemic: bool = False,
) -> list[Example]:
    """`entries` are the user's own words and their pronunciations. `reader` is the language's own by default.

    With `phonemic`, every text is phonemes with spaces between.

    A manifest's row whose labels or text cannot be read is an error, or with `skips_unread` is named and left out.
    A folder's recordings and utterances are always named and left out.
    """
    reader = reader or TranscriptReader(language)
    dictionary = reader.dictionary(entries)

    def spelled(entry: Entry) -> list[list[tuple[str, ...]]]:
        if phonemic and not entry.phones:
            entry = replace(entry, phones=tuple(entry.text.split()))
        return [
            list(dict.fromkeys(_units(phonemes, language) for phonemes in word.pronunciations))
            for word in _words(entry, reader, dictionary)
        ]

    examples: list[Example] = []
    for path in manifests:
        corpus = LabelledCorpus(path, language, for_training=True, on_problem=_tell)
        count_before = len(examples)
        folder = path if path.is_dir() else path.parent
        for item in with_progress(corpus.read(split), f"reading {folder.name}", unit="file"):
            entry = item.entry
            if item.utterances and not item.labels:
                examples += _utterance_examples(item, spelled, str(path))
                continue
            try:
                labels = _labels(item, language)
                words = [] if labels else spelled(entry)
                pcm = read_pcm(entry.audio)
            except InputError as error:
                problem = f"{path}: {entry.id} ({entry.audio.name}): {error}"
                if not skips_unread and not corpus.is_plain_folder:
                    raise InputError(problem) from error
                _tell(f"{problem}. It is left out")
            else:
                examples.append(Example(pcm, labels, entry.speaker, str(path), words))
        if len(examples) == count_before:
            raise InputError(f"{path}: none of its recordings can be trained on")
    return examples


def _tell(problem: str) -> None:
    tqdm.write(problem, sys.stderr)


def _utterance_examples(
    item: Item, spelled: Callable[[Entry], list[list[tuple[str, ...]]]], corpus_name: str
) -> list[Example]:
    """Cut a recording at its transcript's times. What is not transcribed is not trained on."""
    entry = item.entry
    pcm = read_pcm(item.entry.audio)
    examples = []
    for utterance in item.utterances:
        first, last = (max(0, round(seconds * SAMPLE_RATE_HZ)) for seconds in (utterance.start, utterance.end))
        piece = pcm[first:last].copy()  # a view would keep the whole recording in memory
        try:
            if len(piece) < _SHORTEST_UTTERANCE_SECONDS * SAMPLE_RATE_HZ:
                raise InputError("it is too short, or lies outside the recording")
            if _overlapped_seconds(utterance, item.utterances) > _MOST_OVERLAPPED_SHARE * len(piece) / SAMPLE_RATE_HZ:
                raise InputError("another utterance overlaps it")
            phones = tuple(utterance.text.split()) if entry.phones else ()
            words = spelled(replace(entry, text=utterance.text, phones=phones))
        except InputError as error:
            _tell(f"{entry.audio}: {utterance.start:.2f}-{utterance.end:.2f} s: {error}. It is left out")
        else:
            examples.append(Example(piece, [], utterance.speaker or entry.speaker, corpus_name, words))
    return examples


def _overlapped_seconds(utterance: Utterance, utterances: Sequence[Utterance]) -> float:
    others = (other for other in utterances if other is not utterance)
    return sum(max(0.0, min(utterance.end, other.end) - max(utterance.start, other.start)) for other in others)
