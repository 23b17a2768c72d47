"""What the readers give, before anything is judged to be speech."""

from typing import NamedTuple

from sonayomi.transcript import Tier


class FileTier(NamedTuple):
    """A tier, with what its file says about it."""

    tier: Tier
    participant: str | None = None
    parent: str | None = None  # the name of the tier that it depends on


class Cue(NamedTuple):
    """A subtitle or a timed line. Times are in seconds, and the text keeps its line breaks."""

    start: float
    end: float
    text: str
    speaker: str | None = None
