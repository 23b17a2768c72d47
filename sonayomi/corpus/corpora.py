"""Recordings with all that is known of them, from a manifest or from a plain folder."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from rule_server.for_clients import PAUSE, Language
from sonayomi.annotations import manifest
from sonayomi.annotations.labels import ReferenceLabels, Segment, labels_beside, words_beside
from sonayomi.annotations.manifest import Entry
from sonayomi.annotations.transcripts import find_transcript, is_phonemes, read_transcript
from sonayomi.corpus.recordings import Recording, find_recordings
from sonayomi.transcript import Utterance
from sonayomi_wire.errors import InputError

_MANIFEST = "manifest.tsv"
_SPLITS = ("train", "dev", "test")


@dataclass(frozen=True)
class Item:
    """One recording. With `utterances`, the entry's text or phones are theirs, joined in order of time."""

    entry: Entry
    labels: list[Segment] | None = None
    words: list[Segment] | None = None
    utterances: tuple[Utterance, ...] = ()


def _manifest_of(path: Path) -> Path | None:
    if not path.is_dir():
        return path
    return path / _MANIFEST if (path / _MANIFEST).is_file() else None


def _split_folders(folder: Path) -> dict[str, Path]:
    return {path.name.lower(): path for path in folder.iterdir() if path.is_dir() and path.name.lower() in _SPLITS}


def has_split(path: Path, split: str, *, language: str | None = None) -> bool:
    """Whether a manifest names the split, or a folder has a subfolder for it."""
    if table := _manifest_of(path):
        return manifest.has_split(table, split, language=language)
    return split in _split_folders(path)


class LabelledCorpus:
    """A manifest, or a folder of audio with labels or transcripts beside it. docs/formats.md describes both."""

    def __init__(
        self,
        path: Path,
        language: Language | None,
        *,
        for_training: bool = False,
        on_problem: Callable[[str], object] = warnings.warn,
    ) -> None:
        """`on_problem` is told of each recording of a folder that is left out, and of each line that is skipped."""
        self._path = path
        self._language = language
        self._on_problem = on_problem
        self._code = language.code if language else None
        self._for_training = for_training
        self._manifest = _manifest_of(path)
        self.label_source: str | None = None

    @property
    def is_plain_folder(self) -> bool:
        return self._manifest is None

    def read(self, split: str) -> list[Item]:
        """The recordings of one split. A corpus that has no splits is all one."""
        return self._from_manifest(self._manifest, split) if self._manifest else self._from_folder(split)

    def _from_manifest(self, path: Path, split: str) -> list[Item]:
        entries = manifest.read_manifest(path, split=split, language=self._code)
        references = ReferenceLabels(path, language=self._code, without_gaps=self._for_training)
        items = []
        for entry in entries:
            words = references.find_words(entry.id, entry.audio)
            entry = replace(entry, text=entry.text or _text_of(words))
            items.append(Item(entry, references.find(entry.id, entry.audio), words))
        self.label_source = references.source
        return items

    def _from_folder(self, split: str) -> list[Item]:
        splits = _split_folders(self._path)
        if splits and split.lower() not in splits:
            raise InputError(f"{self._path}: no recordings in the split {split!r}; it has {', '.join(sorted(splits))}")
        recordings, problems = find_recordings([splits.get(split.lower(), self._path)])
        if problems:
            raise InputError(problems[0])
        items = []
        for recording in recordings:
            try:
                items.append(self._item(recording))
            except InputError as error:
                self._on_problem(f"{error}; the recording is left out")
        if not items:
            raise InputError(f"{self._path}: no recording has a transcript or labels beside it that can be read")
        if any(item.labels or item.words for item in items):
            self.label_source = "label files"
        return items

    def _item(self, recording: Recording) -> Item:
        audio = recording.path
        labels = labels_beside(audio, self._language, without_gaps=self._for_training)
        words = words_beside(audio, language=self._code)
        entry = Entry(recording.name.as_posix(), audio, recording.name.parent.name, (), _text_of(words))
        if not (path := find_transcript(audio)):
            if not labels and not words:
                raise InputError(f"{audio}: no transcript or labels beside it")
            return Item(entry, labels, words)
        transcript = read_transcript(path, language=self._language, audio=audio, on_problem=self._on_problem)
        written = transcript.text or " ".join(each.text for each in transcript.utterances)
        said = " ".join(written.split())
        if not said and not labels and not words:
            raise InputError(f"{path}: the transcript is empty")
        if is_phonemes(transcript, self._language):
            entry = replace(entry, phones=tuple(said.split()))
        else:
            entry = replace(entry, text=said or entry.text)
        return Item(entry, labels, words, transcript.utterances)


def _text_of(words: list[Segment] | None) -> str:
    return " ".join(word for word, _, _ in words or () if word != PAUSE)
