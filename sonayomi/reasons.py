"""Why the recogniser answered as it did, as small immutable records."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Seconds: TypeAlias = float
Hertz: TypeAlias = float
Role: TypeAlias = Literal["proposal", "context", "landmark", "start", "end", "identity", "decision", "measure"]
Subject: TypeAlias = Literal["label", "start", "end"]
Author: TypeAlias = Literal["network", "rules", "transcript", "person", "voice"]
Relation: TypeAlias = Literal["none", "comb", "and", "or"]


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """One value that a rule asked the signal server for.

    Attributes
    ----------
    quantity
        What was measured, in words, such as "mean power".
    value
        In `unit`. It, or the threshold that was crossed, is relative to any `against_band` or `against_span`.
    unit
        "dB", "Hz", "ms", or empty for a pure number.
    span
        Where it was measured or searched for, in seconds from the start of the recording.
    band
        The lowest and highest frequency in Hz, or None where no band applies.
    time
        When the event that it found happens, in seconds, or None if it looked for no event.
    against_band, against_span
        The band in Hz and the span in seconds that it was compared with, where they differ from its own.

    Examples
    --------
    >>> [each.measurement.value for each in phoneme.explanation.evidence if each.measurement]
    """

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
    """One rule's contribution to a phoneme.

    Attributes
    ----------
    rule
        The rule's name.
    knowledge
        The rule's docstring: the phonetics that it holds.
    role
        What the rule did. It made the "proposal", tested the "context", found a "landmark" such as a burst,
        placed the "start" or the "end", weighed the "identity", made the "decision" between hypotheses, or
        gave a "measure".
    relation
        How the factor counts: "comb" adds to the others, "and" is a necessary condition, "or" is a sufficient
        one, and "none" does not count.
    certainty_factor
        From -1 (against) to 1 (for).
    membership
        The key in `Reading.memberships` of the function that turned the value into the factor, or None.
    measurement
        None for a rule that measured nothing.

    Examples
    --------
    >>> [each.knowledge for each in phoneme.explanation.evidence if each.role == "start"]
    """

    rule: str
    knowledge: str
    role: Role
    relation: Relation
    certainty_factor: float
    membership: str | None = None
    measurement: Measurement | None = None


@dataclass(frozen=True, kw_only=True)
class Activation:
    """One of the network's strongest outputs for a segment.

    Attributes
    ----------
    phoneme
        The phoneme that the output stands for.
    value
        How strongly the network heard it. Higher is stronger.

    Examples
    --------
    >>> {each.phoneme: each.value for each in phoneme.explanation.network_candidates}
    """

    phoneme: str
    value: float


@dataclass(frozen=True, kw_only=True)
class Rival:
    """A hypothesis that lost to a phoneme.

    Attributes
    ----------
    phoneme
        What it would have been. A long vowel is written as "a:".
    certainty
        Its certainty factor, moved to the range of 0 to 1. It ranks the rivals, and is not a probability.
    rule, reason
        The name and the docstring of the rule that decided against it.
    objection
        The evidence that told most against it, or None if none did.

    Examples
    --------
    >>> if rival := phoneme.explanation.rival:
    ...     print(rival.phoneme, rival.reason)
    """

    phoneme: str
    certainty: float
    rule: str
    reason: str
    objection: Evidence | None = None


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A time that a rule offered for an edge, in vain.

    Attributes
    ----------
    evidence
        The rule and what it measured. The time is `evidence.measurement.time`.
    rule, reason
        The name and the docstring of the rule that turned it down.

    Examples
    --------
    >>> [(offer.evidence.rule, offer.reason) for offer in decision.lost]
    """

    evidence: Evidence
    rule: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Decision:
    """What settled a phoneme's label, its start or its end.

    Attributes
    ----------
    subject
        "label", "start" or "end".
    by
        "network", "rules", "person" for a correction, or for a label also "transcript", or "voice" for unwritten `spn`.
    network_phonemes
        For a label: what the network alone hears there. It may be nothing.
    network_time, time
        For an edge: where the network alone puts it, and where it went, in seconds.
    deciding
        Without this evidence the result would be another. It is empty unless the rules decided.
    lost
        For an edge: the other times that rules offered.
    objections
        For a transcript's label: the evidence that speaks most against it, or for what the network hears.
    reductions, full_form
        For a label in a word that was said in a reduced form: the rules that made that form, and the dictionary's
        pronunciation that they made it of.
    allophone
        What the phoneme is in that form, if its label does not say: "flap" or "glottal-stop".

    Examples
    --------
    >>> [(each.subject, [e.rule for e in each.deciding]) for each in phoneme.explanation.decisions]
    """

    subject: Subject
    by: Author
    network_phonemes: tuple[str, ...] = ()
    network_time: Seconds | None = None
    time: Seconds | None = None
    deciding: tuple[Evidence, ...] = ()
    lost: tuple[Offer, ...] = ()
    objections: tuple[Evidence, ...] = ()
    reductions: tuple[Evidence, ...] = ()
    full_form: str | None = None
    allophone: str | None = None


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The record that the rules left while they decided one phoneme.

    Attributes
    ----------
    evidence
        Each rule's contribution, in firing order.
    rule_certainty_factor, network_certainty_factor
        What the rules and the network each made of it, from -1 to 1.
    network_candidates
        The network's strongest outputs for the segment.
    rival
        The best hypothesis that lost, or None if nothing competed.
    other_rivals
        The other phonemes that lost, strongest first.
    decisions
        What settled the label, the start and the end. Read these first.
    certainty_signs, start_certainty_signs
        The values that the phoneme's two certainties were calculated from, by name.

    Examples
    --------
    >>> client.recognize("word.wav", explain=True).phonemes[1].explanation.rules
    """

    evidence: tuple[Evidence, ...]
    rule_certainty_factor: float
    network_certainty_factor: float
    network_candidates: tuple[Activation, ...]
    rival: Rival | None = None
    other_rivals: tuple[Rival, ...] = ()
    decisions: tuple[Decision, ...] = ()
    certainty_signs: dict[str, float] = field(default_factory=dict, hash=False)
    start_certainty_signs: dict[str, float] = field(default_factory=dict, hash=False)

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of the rules, in firing order."""
        return tuple(dict.fromkeys(evidence.rule for evidence in self.evidence))
