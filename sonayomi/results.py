"""What the recogniser returns, as small immutable records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

from sonayomi.reasons import Evidence, Explanation, Seconds
from sonayomi.transcript import Transcript
from sonayomi_wire.errors import InputError
from sonayomi_wire.joining import joined_fields

if TYPE_CHECKING:
    import matplotlib.figure

Progress: TypeAlias = Callable[[float], object]  # it is told the share that is done, from 0 to 1
DoubtKind: TypeAlias = Literal[
    "mismatch",
    "not-spoken",
    "not-written",
    "unknown-word",
    "damaged-audio",
    "restored-audio",
    "outside-grammar",
    "not-aligned",
]
AmendmentKind: TypeAlias = Literal["dropped", "added", "decoded-again", "not-written"]


@dataclass(frozen=True, kw_only=True)
class Phoneme:
    """One phoneme or pause, with its place in time.

    Attributes
    ----------
    phoneme
        Its symbol in the language. A pause is "pau", and a long vowel is two phonemes. "spn" is speech or a
        noise that the transcript marks but does not spell.
    start, end
        In seconds from the start of the recording.
    certainty
        The chance that the label is right, from 0 to 1.
    start_certainty
        The chance that the start is within 20 ms of where a phonetician would put it.
    heard
        For a transcript's phoneme that is more likely wrong than right, what the network hears in its place:
        "pau" if it hears nothing there. Otherwise None.
    explanation
        None unless the reading was made with `explain=True`.
    speaker
        Whose it is, if the reading has several speakers. Otherwise None.
    measures
        From `Client.measure`, by name. One that applies but could not be made is None.
    flags
        For each measure that is doubtful or was rejected, the reason.
    stress
        From `Client.measure`: an ARPAbet vowel's stress digit.
    tracks
        From `Client.measure` with `explain=True`: "f0_hz" and a vowel's formants, as pairs of a time and a value.

    Examples
    --------
    >>> [(each.phoneme, each.end - each.start) for each in reading.phonemes]
    """

    phoneme: str
    start: Seconds
    end: Seconds
    certainty: float
    start_certainty: float = 1.0
    heard: str | None = None
    explanation: Explanation | None = None
    speaker: str | None = None
    measures: dict[str, float | None] = field(default_factory=dict, hash=False)
    flags: dict[str, str] = field(default_factory=dict, hash=False)
    stress: str | None = None
    tracks: dict[str, tuple[tuple[Seconds, float], ...]] = field(default_factory=dict, hash=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class WeighedSegment:
    """A segment that the rules weighed, whether it was chosen or not.

    Attributes
    ----------
    phoneme_class
        Such as "unvoiced-stop".
    phoneme
        None where the rules proposed only a class.
    start, end
        In seconds from the start of the recording.
    evidence
        The evidence whose role is "identity".

    Examples
    --------
    >>> [each.phoneme_class for each in client.recognize("word.wav", keep_segments=True).segments]
    """

    phoneme_class: str
    phoneme: str | None
    start: Seconds
    end: Seconds
    evidence: tuple[Evidence, ...]


@dataclass(frozen=True, kw_only=True)
class Interval:
    """A word or a mora, with its place in time.

    Attributes
    ----------
    text
        How it is written.
    start, end
        In seconds from the start of the recording.
    speaker
        Whose it is, if the reading has several speakers. Otherwise None.
    tone, dictionary_tone
        For a mora from `Client.measure`: "H" or "L", as heard and as the dictionary has it. None where unknown.

    Examples
    --------
    >>> [(word.text, word.start) for word in client.align("moon.wav", "赤い月").words]
    """

    text: str
    start: Seconds
    end: Seconds
    speaker: str | None = None
    tone: str | None = None
    dictionary_tone: str | None = None


@dataclass(frozen=True, kw_only=True)
class Accent:
    """Where the pitch falls in one accent phrase of Japanese.

    Attributes
    ----------
    text
        Its moras, in kana.
    start, end
        In seconds from the start of the recording.
    mora
        The mora after which the pitch falls, counted from 1, or 0 if it does not. None if there is too little pitch.
    dictionary_mora
        With a text, where Open JTalk's dictionary has the fall. An accent on the last mora counts as 0.
    evidence
        The rule that decided, and its measurements.
    speaker
        Whose it is, if the reading has several speakers. Otherwise None.

    Examples
    --------
    >>> [each.text for each in client.measure("moon.wav", "赤い月").accents if each.differs]
    """

    text: str
    start: Seconds
    end: Seconds
    mora: int | None
    dictionary_mora: int | None = None
    evidence: tuple[Evidence, ...] = ()
    speaker: str | None = None

    @property
    def differs(self) -> bool:
        """Whether the sound and the dictionary each have an answer, and not the same."""
        return None not in (self.mora, self.dictionary_mora) and self.mora != self.dictionary_mora


@dataclass(frozen=True, kw_only=True)
class FeatureScore:
    """What one phonetic feature added to a hypothesis's score when it was rescored.

    Attributes
    ----------
    feature
        "voiced", "vowel", "fricative" or "stop".
    score
        What it added.
    phoneme
        The phoneme that it spoke most against.
    start, end
        Where that phoneme lies, in seconds from the start of the recording.
    presence
        How present the feature is there, from 0 to 1.

    Examples
    --------
    >>> {each.feature: each.score for each in reading.hypotheses[0].features}
    """

    feature: str
    score: float
    phoneme: str
    start: Seconds
    end: Seconds
    presence: float


@dataclass(frozen=True, kw_only=True)
class Hypothesis:
    """One way to hear the speech as words.

    Attributes
    ----------
    text
        The words, with spaces between.
    score
        Higher is better. Only the scores of one decoder can be compared.
    words
        Each word with its times.
    first_rank
        Its rank before rescoring, from 1. This and the next two are filled when a rescored search is explained.
    features
        What each phonetic feature added to its score.
    demoted_by
        If a later hypothesis overtook it, the feature that did most to make that so.

    Examples
    --------
    >>> search = WordSearch(vocabulary=["yes", "no"], nbest=2)
    >>> [each.text for each in client.recognize("answer.wav", language="en", search=search).hypotheses]
    """

    text: str
    score: float
    words: tuple[Interval, ...]
    first_rank: int | None = None
    features: tuple[FeatureScore, ...] = ()
    demoted_by: str | None = None


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """A place to check: the audio is damaged, or the words and the recording seem to differ.

    Attributes
    ----------
    kind
        "mismatch": the words do not sound as written. "not-spoken": they were not heard, and the doubt has no
        length. "not-written": this speech is not in the transcript. "unknown-word": the pronunciation is a
        guess, or with a `reason`, a label among the boundaries to keep is not understood.
        "damaged-audio": the samples are garbage or missing, and are read as a pause. "restored-audio":
        the samples were mended. "outside-grammar": nothing in the vocabulary or grammar fits. "not-aligned": an
        utterance could not be aligned, and is left as a pause.
    text
        The words in question. It is empty for a doubt about the audio.
    start, end
        In seconds from the start of the recording.
    speaker
        Whose it is, if the reading has several speakers. Otherwise None.
    reason
        The cause, where the kind alone does not name it.

    Examples
    --------
    >>> [(doubt.kind, doubt.start) for doubt in reading.doubts]
    """

    kind: DoubtKind
    text: str
    start: Seconds
    end: Seconds
    speaker: str | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """One decision about the text that a speech model wrote, made by checking it against the sound.

    Attributes
    ----------
    kind
        "dropped": the sound does not bear these words out. "added": a filler, a repeated word or a cut-off was put
        in. "decoded-again": this speech had no words, and went to the speech model again. "not-written": it has none.
    text
        The words. For "not-written", the phonemes that were heard.
    start, end
        In seconds from the start of the recording. Words that were not found at all have no length.
    channel
        Counted from 1, or None for all channels mixed.
    evidence
        The rule that decided, once for each measurement that it turned on.

    Examples
    --------
    >>> [(each.kind, each.text, each.evidence[0].rule) for each in client.transcribe("talk.wav").amendments]
    """

    kind: AmendmentKind
    text: str
    start: Seconds
    end: Seconds
    channel: int | None = None
    evidence: tuple[Evidence, ...] = ()


@dataclass(frozen=True, kw_only=True)
class LostCorrection:
    """A correction that could not be carried over to a new alignment.

    Attributes
    ----------
    index
        Its phoneme's place in `Corrections.phonemes`, counted from 0.
    subject
        "start" or "label": what the person had set.
    phoneme, start, end, speaker
        That phoneme, as it was given.
    word
        The earlier result's word that it was in or beside. It is empty if there was none.
    reason
        The cause, such as that the word is no longer in the transcript.

    Examples
    --------
    >>> [corrections.phonemes[each.index] for each in reading.lost_corrections]
    """

    index: int
    subject: Literal["start", "label"]
    phoneme: str
    start: Seconds
    end: Seconds
    speaker: str | None = None
    word: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Speaker:
    """Someone whom a transcript names.

    Attributes
    ----------
    name
        As the transcript has it. It is empty for utterances that name nobody.
    channel
        The channel that their speech was read from, counted from 1. None if all channels were mixed.

    Examples
    --------
    >>> [reading.of_speaker(speaker.name).spelling for speaker in reading.speakers]
    """

    name: str
    channel: int | None = None


def _rounded_hypothesis(*, score: float, **fields: Any) -> Hypothesis:
    return Hypothesis(score=round(score, 4), **fields)


class Drawable(Protocol):
    """The recording behind a reading. The client supplies it, so that a record need know nothing of audio."""

    def draw(
        self, reading: "Reading", *, start: Seconds, end: Seconds | None, at: Seconds | None
    ) -> "matplotlib.figure.Figure": ...


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What was heard in one recording, or in one part of a stream.

    Attributes
    ----------
    phonemes
        They tile the whole recording, pauses included. With several speakers, each speaker's do.
    spelling
        The phonemes in kana for Japanese. Otherwise their symbols, without pauses.
    language
        The language's code, such as "ja".
    integration
        The name of the way in which rules and networks were combined.
    rule_firings
        With `explain=True`, how often each rule fired.
    segments
        With `keep_segments=True`, every segment that the rules weighed.
    transcript
        The text that was aligned, or None.
    words
        From aligning a text, or from a word search.
    moras
        For a language that has them.
    doubts
        The places to check.
    hypotheses
        From a word search, best first.
    memberships
        With `explain=True`, the functions that the evidence names, as points of a value and a certainty factor.
    speakers
        Those whom the transcript names, in the order in which they first speak.
    guesses
        The words that no dictionary had, each with the pronunciation that was taken for it, which may be empty.
    accents
        From `Client.measure`, for Japanese.
    formant_ceilings_hz
        From `Client.measure`: the ceiling of each speaker's formant analysis. Without names, it is under "".
    lost_corrections
        Those of the request's `corrections` that this reading does not have.
    given
        The transcript with its times and tiers, if it had any. It takes no part in comparisons.
    source
        The recording, for `plot`. It is None after `Client.stream`, and takes no part in comparisons.
    amendments
        From `Client.transcribe`: what the rules changed in the speech model's text, and why.

    Examples
    --------
    >>> client.recognize("samples/synthetic-akai-tsuki.flac").spelling
    'アカイツキ'
    """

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
    memberships: dict[str, tuple[tuple[float, float], ...]] = field(default_factory=dict)
    speakers: tuple[Speaker, ...] = ()
    guesses: tuple[tuple[str, str], ...] = ()
    accents: tuple[Accent, ...] = ()
    formant_ceilings_hz: dict[str, float] = field(default_factory=dict)
    lost_corrections: tuple[LostCorrection, ...] = ()
    given: Transcript | None = field(default=None, compare=False, repr=False)
    source: Drawable | None = field(default=None, compare=False, repr=False)
    amendments: tuple[Amendment, ...] = ()

    def of_speaker(self, name: str) -> "Reading":
        """One speaker's phonemes, words, moras and doubts, with the doubts about the audio itself.

        Examples
        --------
        >>> reading.of_speaker("Ann").words
        """
        if not (speakers := tuple(speaker for speaker in self.speakers if speaker.name == name)):
            raise InputError(f"the reading has no speaker named {name!r}")
        own: dict[str, Any] = {
            tier: tuple(entry for entry in getattr(self, tier) if entry.speaker in (name, None))
            for tier in ("phonemes", "words", "moras", "doubts", "accents")
        }
        return replace(self, speakers=speakers, **own)

    def plot(
        self, *, start: Seconds = 0.0, end: Seconds | None = None, at: Seconds | None = None
    ) -> "matplotlib.figure.Figure":
        """Draw the waveform, the spectrogram and the tiers. The audio is read again.

        After `explain=True`, the measurements that placed the boundaries are drawn too.

        Parameters
        ----------
        start, end
            What to show, in seconds. The default is the whole recording.
        at
            A time in seconds. All the evidence for the phoneme there is drawn, which needs `explain=True`.

        Raises
        ------
        InputError
            If the times are out of order or outside the recording, or the reading came from a stream.

        Examples
        --------
        >>> client.recognize("word.wav", explain=True).plot(at=0.57).savefig("word.pdf")
        """
        if self.source is None:
            raise InputError("this reading has no audio to draw: it came from a stream")
        return self.source.draw(self, start=start, end=end, at=at)

    @classmethod
    def joined(cls, parts: Sequence["Reading"]) -> "Reading":
        """One reading from the one or more parts that `Client.stream` yields.

        Examples
        --------
        >>> Reading.joined(list(client.stream(blocks, sample_rate_hz=16000))).spelling
        """
        return replace(parts[-1], **joined_fields(parts, _rounded_hypothesis))

    @property
    def certainty(self) -> float:
        """The mean over the spoken phonemes, from 0 to 1."""
        spoken = [phoneme for phoneme in self.phonemes if phoneme.phoneme != "pau"] or self.phonemes
        return round(sum(phoneme.certainty for phoneme in spoken) / max(1, len(spoken)), 4)

    @property
    def duration(self) -> Seconds:
        """The end of the last phoneme, in seconds."""
        return max((phoneme.end for phoneme in self.phonemes), default=0.0)
