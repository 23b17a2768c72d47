"""What the recogniser returns, as small immutable records."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from sonayomi_wire.parts import best_combinations

if TYPE_CHECKING:
    import matplotlib.figure

    from sonayomi.transport.uploads import Source

Seconds: TypeAlias = float
Hertz: TypeAlias = float
Role: TypeAlias = Literal["proposal", "context", "landmark", "start", "end", "identity", "decision"]
DoubtKind: TypeAlias = Literal[
    "mismatch", "not-spoken", "not-written", "unknown-word", "damaged-audio", "restored-audio", "outside-grammar"
]
Relation: TypeAlias = Literal["none", "comb", "and", "or"]


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """`value` is relative to `against_band` or `against_span` where one is given."""

    quantity: str
    value: float
    unit: str
    span: tuple[Seconds, Seconds]
    band: tuple[Hertz, Hertz] | None = None
    time: Seconds | None = None
    against_band: tuple[Hertz, Hertz] | None = None
    against_span: tuple[Seconds, Seconds] | None = None


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """One rule's contribution. `knowledge` is its docstring, and `certainty_factor` runs from -1 to 1."""

    rule: str
    knowledge: str
    role: Role
    relation: Relation
    certainty_factor: float
    membership: str | None = None
    measurement: Measurement | None = None


@dataclass(frozen=True, kw_only=True)
class Activation:
    phoneme: str
    value: float


@dataclass(frozen=True, kw_only=True)
class Rival:
    """A hypothesis that lost. `objection` is the evidence that told most against it."""

    phoneme: str
    certainty: float
    rule: str
    reason: str
    objection: Evidence | None = None


@dataclass(frozen=True, kw_only=True)
class Explanation:
    evidence: tuple[Evidence, ...]
    rule_certainty_factor: float
    network_certainty_factor: float
    network_candidates: tuple[Activation, ...]
    rival: Rival | None = None
    other_rivals: tuple[Rival, ...] = ()

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of the rules, in firing order."""
        return tuple(dict.fromkeys(evidence.rule for evidence in self.evidence))


@dataclass(frozen=True, kw_only=True)
class Phoneme:
    """`certainty` runs from 0 to 1."""

    phoneme: str
    start: Seconds
    end: Seconds
    certainty: float
    explanation: Explanation | None = None


@dataclass(frozen=True, kw_only=True)
class WeighedSegment:
    """A segment that the rules weighed. `phoneme` is None where they proposed only a class."""

    phoneme_class: str
    phoneme: str | None
    start: Seconds
    end: Seconds
    evidence: tuple[Evidence, ...]


@dataclass(frozen=True, kw_only=True)
class Interval:
    """A word or a mora."""

    text: str
    start: Seconds
    end: Seconds


@dataclass(frozen=True, kw_only=True)
class FeatureScore:
    """What a phonetic feature added to a score. It spoke most against `phoneme`, where its value is `presence`."""

    feature: str
    score: float
    phoneme: str
    start: Seconds
    end: Seconds
    presence: float


@dataclass(frozen=True, kw_only=True)
class Hypothesis:
    """One way to hear the speech as words. A higher score is better. The last three explain rescoring."""

    text: str
    score: float
    words: tuple[Interval, ...]
    first_rank: int | None = None
    features: tuple[FeatureScore, ...] = ()
    demoted_by: str | None = None


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """Where the audio is damaged, or a transcript and its recording seem to differ."""

    kind: DoubtKind
    text: str
    start: Seconds
    end: Seconds


def _in_a_row(hypotheses: Sequence[Hypothesis]) -> Hypothesis:
    if len(hypotheses) == 1:
        return hypotheses[0]
    text, words = " ".join(each.text for each in hypotheses), tuple(word for each in hypotheses for word in each.words)
    features = tuple(feature for each in hypotheses for feature in each.features)
    return Hypothesis(text=text, score=round(sum(each.score for each in hypotheses), 4), words=words, features=features)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The phonemes tile the whole recording. `spelling` is kana for Japanese. `transcript` is the text aligned."""

    phonemes: tuple[Phoneme, ...]
    spelling: str
    language: str
    integration: str
    rule_firings: dict[str, int] = field(default_factory=dict)
    segments: tuple[WeighedSegment, ...] = ()
    transcript: str | None = None
    words: tuple[Interval, ...] = ()
    moras: tuple[Interval, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    memberships: dict[str, tuple[tuple[float, float], ...]] = field(default_factory=dict)  # as (value, certainty)
    source: "Source | None" = field(default=None, compare=False, repr=False)

    def plot(
        self, *, start: Seconds = 0.0, end: Seconds | None = None, at: Seconds | None = None
    ) -> "matplotlib.figure.Figure":
        """Draw the waveform, the spectrogram and the tiers, from `start` to `end`. The audio is read again.

        After `explain=True`, the measurements that placed the boundaries are drawn too, or with `at`, all the evidence
        for the phoneme at that time.
        """
        from sonayomi.drawing.figure import draw_figure  # here, because matplotlib is slow to load

        return draw_figure(self, start=start, end=end, at=at)

    @classmethod
    def joined(cls, parts: Sequence["Reading"]) -> "Reading":
        """One reading from those that `Client.stream` yields."""
        lists = ("phonemes", "segments", "words", "moras", "doubts")
        changes: dict[str, Any] = {name: tuple(x for part in parts for x in getattr(part, name)) for name in lists}
        firings = sum((Counter(part.rule_firings) for part in parts), Counter[str]())
        changes["memberships"] = dict(sorted(each for part in parts for each in part.memberships.items()))
        changes["hypotheses"] = tuple(map(_in_a_row, best_combinations(part.hypotheses for part in parts)))
        spelling = "".join(part.spelling for part in parts)
        return replace(parts[-1], spelling=spelling, rule_firings=dict(sorted(firings.items())), **changes)

    @property
    def certainty(self) -> float:
        """The mean over the spoken phonemes."""
        spoken = [phoneme for phoneme in self.phonemes if phoneme.phoneme != "pau"] or self.phonemes
        return round(sum(phoneme.certainty for phoneme in spoken) / max(1, len(spoken)), 4)

    @property
    def duration(self) -> Seconds:
        return self.phonemes[-1].end if self.phonemes else 0.0
