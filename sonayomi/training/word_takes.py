"""Reads a manifest's recordings as takes of words. Of each row it uses only `audio`, `text`, `speaker` and `id`."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from signal_server.for_training import LEAST_TAKES, Take, by_speaker, decode_file, take_of
from sonayomi.annotations.manifest import Entry
from sonayomi_wire.errors import InputError
from sonayomi_wire.progress import with_progress

_LONGEST_FRAMES = 500
_NAMED_WORDS = 5


def word_of(entry: Entry) -> str:
    return " ".join(entry.text.split())


def with_enough_takes(manifest: Path, entries: Sequence[Entry], warn: Callable[[str], None]) -> list[Entry]:
    if unlabelled := [entry.id for entry in entries if not word_of(entry)]:
        raise InputError(f"{manifest}: {unlabelled[0]} has no text to say which word it is")
    counts = Counter(map(word_of, entries))
    rare = [word for word, count in counts.items() if count < LEAST_TAKES]
    kept = [entry for entry in entries if counts[word_of(entry)] >= LEAST_TAKES]
    named = ", ".join(f"{word!r} has {counts[word]}" for word in rare[:_NAMED_WORDS]) + ", ..." * (
        len(rare) > _NAMED_WORDS
    )
    problem = f"{len(rare)} of {len(counts)} words have too few repetitions ({named}); each needs {LEAST_TAKES}"
    if 2 * len(rare) >= len(counts):
        raise InputError(f"{manifest}: {problem}")
    if len(counts) - len(rare) < 2:
        raise InputError(f"{manifest}: phonemes are what tells words apart, so at least two words are needed")
    if rare:
        warn(f"{manifest}: {problem}. They are left out")
    return kept


def read_takes(manifest: Path, entries: Sequence[Entry]) -> list[Take]:
    takes = []
    for entry in with_progress(entries, "reading", unit="file"):
        try:
            takes.append(take_of(word_of(entry), entry.speaker, decode_file(entry.audio.read_bytes())))
            if len(takes[-1].cepstra) > _LONGEST_FRAMES:
                raise InputError("it has over 5 s of sound, and each recording must be one word")
        except (OSError, InputError) as error:
            raise InputError(
                f"{manifest}: {entry.id} ({entry.audio.name}): {getattr(error, 'strerror', error)}"
            ) from error
    return by_speaker(takes)
