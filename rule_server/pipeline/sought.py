"""What the search looks for: a word, or with a person's corrections, a part of one between fixed edges."""

from dataclasses import dataclass, field

from rule_server.languages.pronunciation import Reduction, Word
from sonayomi_wire.v1.signal_pb2 import Transcript


@dataclass(slots=True)
class Edge:
    """What a person settled about one end of something that is sought."""

    seconds: float | None = None
    has_pause: bool = False  # a pause touches it
    neighbour: "Transcript.Edge.Neighbour.ValueType" = Transcript.Edge.ANY
    phoneme_span_seconds: tuple[float, float] = (0.0, 0.0)  # where the person left the phoneme at this edge

    @property
    def is_settled(self) -> bool:
        return self.seconds is not None or self.has_pause or self.neighbour != Transcript.Edge.ANY

    def write(self, message: Transcript.Edge) -> None:
        message.neighbour = self.neighbour
        if self.seconds is not None:
            message.time_ms = 1000 * self.seconds
        if self.is_settled:
            message.phoneme.start_ms, message.phoneme.end_ms = (1000 * each for each in self.phoneme_span_seconds)


@dataclass(slots=True, eq=False)
class Sought:
    word: Word
    is_kept: bool = False  # it has a correction or touches one, so it may not be left out
    start: Edge = field(default_factory=Edge)
    end: Edge = field(default_factory=Edge)
    continues: bool = False  # it is a later part of its word
    variant: int | None = None  # for a part: which of the whole word's pronunciations is nearest
    reduction: Reduction | None = None  # that one, if rules offered it
    # For one phoneme of a word whose labels are fixed: its label, and that label in the language's own symbols.
    typed: str = ""
    symbol: str = ""
