"""Who speaks in each recording of a corpus."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from sonayomi.annotations.formats.tiers import by_speaker
from sonayomi.corpus.recordings import Recording
from sonayomi.results import Reading

FOLDER = "folder"
_NUMBERED = re.compile(r"speaker\d+")
SpeakerSource: TypeAlias = str | re.Pattern[str]  # `FOLDER`, or a pattern


class Cast(NamedTuple):
    """A recording and its speakers: from each name in its transcript, or "" for none, to the name in the corpus."""

    recording: Recording
    speakers: Mapping[str, str]


class Share(NamedTuple):
    """One speaker's part of a measured reading."""

    speaker: str  # the name in the corpus
    own: Reading
    ceiling_hz: float | None


def speaker_from(audio: Path, source: SpeakerSource) -> str | None:
    """The name of the recording's folder, or a pattern's first group or whole match in the file's name."""
    if isinstance(source, str):
        return Path(os.path.normpath(audio.absolute())).parent.name or None
    if not (found := source.search(audio.name)):
        return None
    group = 1 if source.groups else 0
    return found[group] or None


def cast_of(
    recording: Recording, names: Sequence[str | None], source: SpeakerSource | None, report: Callable[[str], object]
) -> Cast:
    """`names` are those of the recording's turns. Whoever has none is named by `source`, or after the recording."""
    speakers = {name or "": name or "" for name in names or [None]}
    if "" in speakers:
        found = None if source is None else speaker_from(recording.path, source)
        if source is not None and not found:
            report(f"{recording.path}: --speaker-from finds no name, so it is its own speaker")
        speakers[""] = found or recording.name.as_posix()
    return Cast(recording, speakers)


def with_own_numbered_speakers(cast: Cast) -> Cast:
    """`transcribe` numbers each recording's speakers anew, so two recordings' `speaker1` are not one person."""
    prefix = cast.recording.name.as_posix()
    own = {name: f"{prefix}-{name}" for name in cast.speakers if _NUMBERED.fullmatch(name)}
    return Cast(cast.recording, {**cast.speakers, **own})


def report_channels(audio: Path, reading: Reading, report: Callable[[str], object]) -> None:
    if places := [f"{each.name!r} is on channel {each.channel}" for each in reading.speakers if each.channel]:
        report(f"{audio}: {', '.join(places)}")


def speaker_in_corpus(cast: Cast, name: str | None) -> str:
    """A reading of one speaker does not say whose each phoneme is."""
    if len(cast.speakers) == 1:
        return next(iter(cast.speakers.values()))
    return cast.speakers.get(name or "", name or cast.recording.name.as_posix())


def shares(cast: Cast, reading: Reading) -> Iterator[Share]:
    ceilings_hz = reading.formant_ceilings_hz
    for name, own in by_speaker(reading).items():
        key = name or (own.speakers[0].name if own.speakers else "")
        ceiling_hz = ceilings_hz.get(key, ceilings_hz.get(""))
        yield Share(speaker_in_corpus(cast, key), own, ceiling_hz)
