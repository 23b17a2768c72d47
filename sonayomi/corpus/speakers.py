"""Who speaks in each recording of a corpus."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from sonayomi.annotations.formats.tiers import by_speaker
from sonayomi.corpus.recordings import Recording
from sonayomi.results import Reading

FOLDER = "folder"


class Cast(NamedTuple):
    """A recording and its speakers: from each name in its transcript, or "" for none, to the name in the corpus."""

    recording: Recording
    speakers: Mapping[str, str]


class Share(NamedTuple):
    """One speaker's part of a measured reading."""

    speaker: str  # the name in the corpus
    own: Reading
    ceiling_hz: float | None


def speaker_from(audio: Path, source: str | re.Pattern[str]) -> str | None:
    """The name of the recording's folder, or a pattern's first group or whole match in the file's name."""
    if isinstance(source, str):
        return Path(os.path.normpath(audio.absolute())).parent.name or None
    found = source.search(audio.name)
    return (found[1 if source.groups else 0] or None) if found else None


def speaker_in_corpus(cast: Cast, name: str | None) -> str:
    """A reading of one speaker does not say whose each phoneme is."""
    if len(cast.speakers) == 1:
        return next(iter(cast.speakers.values()))
    return cast.speakers.get(name or "", name or cast.recording.name.as_posix())


def shares(cast: Cast, reading: Reading) -> Iterator[Share]:
    ceilings_hz = reading.formant_ceilings_hz
    for name, own in by_speaker(reading).items():
        key = name or (own.speakers[0].name if own.speakers else "")
        yield Share(speaker_in_corpus(cast, key), own, ceilings_hz.get(key, ceilings_hz.get("")))
