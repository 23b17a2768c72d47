"""What is known about a recording before it is aligned: who said what, and when."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Utterance:
    """One speaker's turn, or a part of it. Every timed format is read into these.

    Attributes
    ----------
    text
        What was said, as people write it. With `Client.align(phonemic=True)`, phonemes with spaces between.
    start, end
        In seconds from the start of the recording. They may be rough.
    speaker
        A name, or None if the transcript names nobody.
    channel
        The channel that the speaker is on, counted from 1. With None it is found from the audio.

    Examples
    --------
    >>> turns = [Utterance(text="Ready?", start=0.4, end=1.1, speaker="Ann")]
    >>> client.align("talk.wav", turns, language="en").words
    """

    text: str
    start: float
    end: float
    speaker: str | None = None
    channel: int | None = None


@dataclass(frozen=True, kw_only=True)
class Tier:
    """A tier of a transcript's file, kept so that it can be written beside the result.

    Attributes
    ----------
    name
        As in the file. Two tiers may share one.
    entries
        The start and the end in seconds, and the text, of each entry that has any text.
    has_points
        Whether the entries are points, each of which ends where it starts.
    unlabelled
        The times of the points that have no text, or of the boundaries that have none on either side. They take no
        part in comparisons.

    Examples
    --------
    >>> [tier.name for tier in read_transcript("talk.TextGrid").tiers]
    """

    name: str
    entries: tuple[tuple[float, float, str], ...]
    has_points: bool = False
    unlabelled: tuple[float, ...] = field(default=(), compare=False)


@dataclass(frozen=True, kw_only=True)
class Transcript:
    """A transcript as it was read from a file. It has either `text` or `utterances`.

    Attributes
    ----------
    text
        All that was said, if the file has no times.
    utterances
        In order of time, if it has.
    tiers
        All of the file's own tiers, speech or not.
    taken
        The names of the tiers that the utterances came from.
    path
        The file.
    model
        The speech model that made it, if `transcribe` saved it.
    language
        The code of its language, if the file says.

    Examples
    --------
    >>> client.align("talk.wav", read_transcript("talk.eaf"), language="en").speakers
    """

    text: str | None = None
    utterances: tuple[Utterance, ...] = ()
    tiers: tuple[Tier, ...] = ()
    taken: tuple[str, ...] = ()
    path: Path | None = None
    model: str | None = None
    language: str | None = None
