"""Loads the training split of manifests into memory."""

from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from rule_server.languages.language import Language
from rule_server.languages.transcripts import words as transcript_words
from rule_server.languages.transcripts.reader import TranscriptReader
from signal_server.audio.decoding import decode_file
from signal_server.training.examples import Example, Label, to_pcm
from sonayomi.annotations.labels import ReferenceLabels, as_units
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi_wire.errors import InputError


def _labels(references: ReferenceLabels, entry: Entry, language: Language) -> list[Label]:
    labels = [Label(*unit) for unit in as_units(references.find(entry.id) or (), language)]
    if unknown := {label.unit for label in labels} - language.class_of.keys():
        raise InputError(f"the label {min(unknown)!r} is not a phoneme of {language.code}")
    return labels


def _words(
    entry: Entry, reader: TranscriptReader, dictionary: transcript_words.Dictionary
) -> list[transcript_words.Word]:
    read = reader.from_phonemes(" ".join(entry.phones)) if entry.phones else reader.from_text(entry.text, dictionary)
    if not (words := list(read)):
        raise InputError("it has no time labels, no phones and no text")
    if unread := [word.text for word in words if not word.pronunciations]:
        raise InputError(f"{unread[0]!r} has no pronunciation; give it one with --dictionary")
    return words


def load_examples(
    manifests: Sequence[Path], language: Language, entries: Sequence[tuple[str, str]] = (), *, split: str = "train"
) -> list[Example]:
    """`entries` are the user's own words and their pronunciations."""
    reader = TranscriptReader(language)
    dictionary = reader.dictionary(entries)
    examples = []
    for manifest in manifests:
        rows, references = read_manifest(manifest, split=split), ReferenceLabels(manifest)
        for entry in tqdm(rows, f"reading {manifest.parent.name}", unit="file"):
            try:
                labels = _labels(references, entry, language)
                words = [
                    [tuple(transcript_words.as_units(phonemes, language)) for phonemes in word.pronunciations]
                    for word in ([] if labels else _words(entry, reader, dictionary))
                ]
                pcm = to_pcm(decode_file(entry.audio.read_bytes()))
            except (OSError, InputError) as error:
                raise InputError(
                    f"{manifest}: {entry.id} ({entry.audio.name}): {getattr(error, 'strerror', error)}"
                ) from error
            examples.append(Example(pcm, labels, entry.speaker, str(manifest), words))
    return examples
