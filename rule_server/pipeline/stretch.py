"""What holds phones on their way: a stretch before the rules read it, and a part of the result after."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rule_server.pipeline.phone import Phone
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Reading


class Stretch(NamedTuple):
    """A piece of the recording, as the signal server cut it. With a `path`, the rules read along those phones."""

    number: int
    span: Span
    is_last: bool = False
    speaker: str = ""
    path: Sequence[Phone] = ()

    @property
    def duration_ms(self) -> float:
        return self.span.end_ms - self.span.start_ms

    def seconds_at(self, local_ms: float) -> float:
        """From the start of the recording."""
        return (self.span.start_ms + local_ms) / 1000


@dataclass
class Part:
    """The phones of some stretches. `reading` has all else that goes out with them, such as words and doubts."""

    phones: list[Phone] = field(default_factory=list)
    reading: Reading = field(default_factory=Reading)
    stretches: list[Stretch] = field(default_factory=list)
    has_several_speakers: bool = False
    is_last: bool = False


class Update(NamedTuple):
    """The share of the work that is done, and what has been settled since the last update."""

    progress: float
    part: Part | None = None
