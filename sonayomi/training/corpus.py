"""Loads the training split of manifests into memory."""

from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from rule_server.language import Language
from signal_server.decoding import decode_file
from signal_server.training.examples import Example, Label, to_pcm
from sonayomi.labels import ReferenceLabels, as_units
from sonayomi.manifest import read_manifest
from sonayomi_wire.errors import InputError


def load_examples(manifests: Sequence[Path], language: Language) -> list[Example]:
    examples = []
    for manifest in manifests:
        entries = read_manifest(manifest, split="train")
        references = ReferenceLabels(manifest)
        for entry in tqdm(entries, f"reading {manifest.parent.name}", unit="file"):
            if not (labels := references.find(entry.id)):
                raise InputError(f"{manifest}: {entry.id} has no time labels, in labels/ or in model-labels.tsv")
            units = as_units(labels, language)
            if unknown := {unit.phoneme for unit in units} - language.class_of.keys():
                raise InputError(f"{manifest}: {entry.id}: {min(unknown)!r} is not a phoneme of {language.code}")
            try:
                pcm = to_pcm(decode_file(entry.audio.read_bytes()))
            except (OSError, InputError) as error:
                raise InputError(f"{entry.audio}: {getattr(error, 'strerror', error)}") from error
            examples.append(Example(pcm, [Label(*unit) for unit in units], entry.speaker, str(manifest)))
    return examples
