"""The one record of a phone, from the transcript to the result. Each step fills in its own fields."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rule_server.languages.language import PAUSE, SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Reduction
from rule_server.reasoning.outcome import Join
from sonayomi_wire.v1.audio_pb2 import Track
from sonayomi_wire.v1.recognizer_pb2 import Explanation

PAUSE_CLASS = "pause"
UNSPELLED_CLASS = "unspelled"
DEVOICED_CLASS = "devoiced"
_STRESS_DIGITS = "012"


class Fit(NamedTuple):
    """How well the acoustic model finds a phone on the aligned path. `AlignedPhoneme` in signal.proto explains each."""

    probability: float = 0.0
    mismatch: float = 0.0
    searched_ms: float = 0.0
    covering: float = 0.0
    rival: str = ""


@dataclass(slots=True, eq=False)
class Phone:
    """Its stress, its devoicing and the user's own symbol are fields, from which only `render` makes a label."""

    phoneme: str  # as the language's table has it, or `spn` for a sound that it lacks
    phoneme_class: str
    start_seconds: float  # from the start of the recording
    end_seconds: float
    # From the start of its stretch, as the rules and the signal server count.
    local_start_ms: float = 0.0
    local_end_ms: float = 0.0
    speaker: str = ""
    word: int | None = None  # its word's number in the whole transcript, or in a word search's sentence

    # From the transcript.
    is_written: bool = False  # a transcript, a grammar or a person gave it
    variant: int = 0  # which of its word's pronunciations was said
    reduction: Reduction | None = None  # that pronunciation, if rules offered it
    said_as: str = ""  # its allophone, such as "flap", which has no label of its own. Refining may also name one
    held_by: str = ""  # the rule by which its word, a filler, draws it out
    stress: str = ""
    verbatim: str = ""  # the user's own symbol
    is_phonemic: bool = False  # it must come out as one segment, however the rules divide it

    # From a person's corrections.
    is_kept: bool = False  # its word has a correction, or touches one
    typed: str = ""  # its label, if its word keeps the phonemes that a person left it with
    is_start_fixed: bool = False
    is_end_fixed: bool = False

    # From aligning.
    fit: Fit = field(default_factory=Fit)

    # From refining.
    allophone: str = ""  # what the rules call it, if that is not its phoneme
    is_devoiced: bool = False
    continues: bool = False  # it is a later part of one phonemic symbol
    rule_factor: float | None = None  # None if the rules did not weigh it
    join: Join | None = None  # at its start
    explanation: Explanation | None = None

    # From assessing.
    certainty: float = 0.0
    start_certainty: float = 0.0
    heard: str = ""  # the phoneme that the network hears in place of a doubtful one

    # From measuring.
    measures: dict[str, float] = field(default_factory=dict)
    unmeasured: list[str] = field(default_factory=list)
    flags: dict[str, str] = field(default_factory=dict)
    tracks: dict[str, Track] = field(default_factory=dict)

    @classmethod
    def pause(cls, start_seconds: float, end_seconds: float, speaker: str = "") -> "Phone":
        return cls(PAUSE, PAUSE_CLASS, start_seconds, end_seconds, speaker=speaker)

    @property
    def is_pause(self) -> bool:
        return self.phoneme == PAUSE

    @property
    def is_spelled(self) -> bool:
        return self.phoneme_class != UNSPELLED_CLASS

    @property
    def surface(self) -> str:
        """The sound as it was said: `I` for a devoiced /i/."""
        return self.allophone or self.phoneme

    @property
    def surface_class(self) -> str:
        return DEVOICED_CLASS if self.is_devoiced else self.phoneme_class

    @property
    def start_ms(self) -> float:
        return round(1000 * self.start_seconds, 4)

    @property
    def end_ms(self) -> float:
        return round(1000 * self.end_seconds, 4)

    @property
    def duration_ms(self) -> float:
        return self.end_ms - self.start_ms

    def take_user_symbol(self, symbol: str, language: Language) -> None:
        """Become the phone that a user wrote, such as `AE1`, whatever the rules made of it."""
        phoneme = language.plain(symbol)
        self.verbatim = symbol
        self.is_devoiced = symbol in language.devoiced.values()
        self.allophone = symbol if self.is_devoiced else ""
        self.phoneme = phoneme if phoneme in language.class_of else SPOKEN_NOISE
        self.phoneme_class = class_of(self.phoneme, language)
        may_have_stress = self.is_spelled and not (self.is_pause or language.is_open)
        self.stress = symbol[-1] if may_have_stress and symbol[-1] in _STRESS_DIGITS else ""


def class_of(phoneme: str, language: Language) -> str:
    return UNSPELLED_CLASS if phoneme == SPOKEN_NOISE else language.class_of[phoneme]
