"""What a rule asks in the words of engine/3-measuring.clp, as records.

Each record fills its query to the signal server. One that can be evidence also describes itself for an explanation.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from rule_server.languages.language import Language
from sonayomi_wire.v1 import signal_pb2
from sonayomi_wire.v1.audio_pb2 import Band, Span
from sonayomi_wire.v1.recognizer_pb2 import Measurement
from sonayomi_wire.v1.signal_pb2 import Contour, IdentifyQuery, PeaksQuery, Query

Words = Sequence[Any]

_HIGHEST_HZ = 8000
_STATISTICS = {name.lower(): value for name, value in signal_pb2.Level.Statistic.items()}
_SHAPES = {name.lower(): value for name, value in PeaksQuery.Shape.items()}
_STATISTIC_WORDING = {"mean": "mean {}", "minimum": "lowest {}", "maximum": "highest {}", "share_over": "{}"}
_SHAPE_WORDING = {"rise": "rise in {}", "fall": "fall in {}", "summit": "peak of {}"}
_QUANTITIES_AND_UNITS = {
    Contour.POWER: ("power", "dB"),
    Contour.POWER_RATIO: ("power", "dB"),
    Contour.POWER_ABOVE_NOISE: ("power above the noise", "dB"),
    Contour.DIP: ("depth of the dip", "dB"),
    Contour.SPECTRAL_CHANGE: ("spectral change", "dB"),
    Contour.CENTRE_OF_GRAVITY: ("centre of gravity", "Hz"),
    Contour.PERIODICITY: ("periodicity", ""),
}


class Description(NamedTuple):
    """A measurement of the public record while it is written. The stretch begins at `offset_ms` of the recording."""

    measurement: Measurement
    offset_ms: float
    found_ms: tuple[float, float] = (0.0, 0.0)  # where the answer lies, if it is a region

    def quantity(self, quantity: str, unit: str) -> None:
        self.measurement.quantity = quantity
        self.measurement.unit = unit

    def band(self, low_hz: float, high_hz: float) -> None:
        self.measurement.band.low_hz = low_hz
        self.measurement.band.high_hz = high_hz

    def contour(self, wording: str, contour: Contour) -> None:
        quantity, unit = _QUANTITIES_AND_UNITS[contour.kind]
        self.quantity(wording.format(quantity), unit)
        self.measurement.band.CopyFrom(contour.band)
        if contour.HasField("other_band"):
            self.measurement.against_band.CopyFrom(contour.other_band)

    def span(self, start_ms: float, end_ms: float, *, against: bool = False) -> None:
        span = self.measurement.against_span if against else self.measurement.span
        _set_span(span, max(0.0, start_ms + self.offset_ms), max(0.0, end_ms + self.offset_ms))


class Level(NamedTuple):
    """A statistic of a contour over a span, perhaps less another."""

    statistic: str
    contour: Contour
    start_ms: float
    end_ms: float
    against: "Level | None" = None

    def fill(self, query: Query, language: Language) -> None:
        self.fill_level(query.level.level)
        if self.against:
            self.against.fill_level(query.level.against)

    def fill_level(self, level: signal_pb2.Level) -> None:
        level.statistic = _STATISTICS[self.statistic]
        level.contour.CopyFrom(self.contour)
        _set_span(level.span, self.start_ms, self.end_ms)

    def describe(self, description: Description) -> None:
        description.contour(_STATISTIC_WORDING[self.statistic], self.contour)
        description.span(self.start_ms, self.end_ms)
        if self.against:
            description.span(self.against.start_ms, self.against.end_ms, against=True)


class ShareOver(NamedTuple):
    """The share of a span in which a contour is above a threshold."""

    level: Level
    threshold: float

    def fill(self, query: Query, language: Language) -> None:
        self.level.fill(query, language)
        query.level.level.threshold = self.threshold

    def describe(self, description: Description) -> None:
        self.level.describe(description)
        description.quantity(f"share with {description.measurement.quantity} over {self.threshold:g}", "")


class Profile(NamedTuple):
    """Several values of one span, each with a name of its own."""

    kind: str
    start_ms: float
    end_ms: float
    ceiling_hz: float

    def fill(self, query: Query, language: Language) -> None:
        query.profile.kind = signal_pb2.ProfileQuery.Kind.Value(self.kind.upper())
        query.profile.ceiling_hz = self.ceiling_hz
        _set_span(query.profile.span, self.start_ms, self.end_ms)

    def describe(self, description: Description) -> None:
        description.span(self.start_ms, self.end_ms)
        if self.ceiling_hz:
            description.band(0, self.ceiling_hz)


class OtherVoice(NamedTuple):
    """How loud other speakers are in a span."""

    start_ms: float
    end_ms: float

    def fill(self, query: Query, language: Language) -> None:
        _set_span(query.other_voice.span, self.start_ms, self.end_ms)

    def describe(self, description: Description) -> None:
        description.quantity("level of another speaker's voice", "dB")
        description.span(self.start_ms, self.end_ms)


class RivalPeriod(NamedTuple):
    """How much better the sound repeats at a `shorter` or a `longer` period than at its pitch's."""

    side: str
    start_ms: float
    end_ms: float

    def fill(self, query: Query, language: Language) -> None:
        query.rival_period.is_longer = self.side == "longer"
        _set_span(query.rival_period.span, self.start_ms, self.end_ms)

    def describe(self, description: Description) -> None:
        description.quantity(f"gain in periodicity at a {self.side} period", "")
        description.span(self.start_ms, self.end_ms)


class Background(NamedTuple):
    """The level of a pause. Its noise is what later measurements must rise above."""

    level: Level

    def fill(self, query: Query, language: Language) -> None:
        self.level.fill(query, language)
        query.level.is_background = True

    def describe(self, description: Description) -> None:
        self.level.describe(description)


class Peaks(NamedTuple):
    """The largest rises, falls or summits of a contour."""

    shape: str
    contour: Contour
    start_ms: float
    end_ms: float
    step_ms: float
    threshold: float
    limit: int
    exponent: float = 0.0

    def fill(self, query: Query, language: Language) -> None:
        peaks = query.peaks
        peaks.shape = _SHAPES[self.shape]
        peaks.step_ms = self.step_ms
        peaks.exponent = self.exponent
        peaks.threshold = self.threshold
        peaks.limit = self.limit
        peaks.contour.CopyFrom(self.contour)
        _set_span(peaks.span, self.start_ms, self.end_ms)

    def describe(self, description: Description) -> None:
        description.contour(_SHAPE_WORDING[self.shape], self.contour)
        description.span(self.start_ms, self.end_ms)


class Crossing(NamedTuple):
    """Where a contour first passes a threshold. The search goes backward if `to_ms` is the earlier time."""

    slope: str
    contour: Contour
    from_ms: float
    to_ms: float
    threshold: float
    against: Level | None

    def fill(self, query: Query, language: Language) -> None:
        crossing = query.crossing
        crossing.falling = self.slope == "fall"
        crossing.backward = self.to_ms < self.from_ms
        crossing.threshold = self.threshold
        crossing.contour.CopyFrom(self.contour)
        _set_span(crossing.span, *sorted((self.from_ms, self.to_ms)))
        if self.against:
            self.against.fill_level(crossing.against)

    def describe(self, description: Description) -> None:
        description.contour(self.slope + " in {} across the threshold", self.contour)
        description.span(*sorted((self.from_ms, self.to_ms)))
        if self.against:
            description.span(self.against.start_ms, self.against.end_ms, against=True)


class Condition(NamedTuple):
    """A contour is over or under a threshold."""

    is_below: bool
    contour: Contour
    threshold: float


class Regions(NamedTuple):
    """Runs of time in which all conditions hold."""

    shortest_ms: float
    longest_ms: float
    conditions: Sequence[Condition]

    def fill(self, query: Query, language: Language) -> None:
        query.regions.shortest_ms = self.shortest_ms
        query.regions.longest_ms = self.longest_ms
        for each in self.conditions:
            query.regions.conditions.add(contour=each.contour, threshold=each.threshold, below=each.is_below)

    def describe(self, description: Description) -> None:
        description.contour("mean {}", self.conditions[0].contour)
        description.span(*description.found_ms)


class SpectralPeak(NamedTuple):
    """The frequency of the peak with this number, counted from below. Number 0 is the strongest."""

    method: str
    number: int
    low_hz: float
    high_hz: float
    start_ms: float
    end_ms: float
    smoothing_hz: float
    threshold_db: float

    def fill(self, query: Query, language: Language) -> None:
        spectral = query.spectral_peaks
        spectral.linear_prediction = self.method == "formant"
        spectral.smoothing_hz = self.smoothing_hz
        spectral.threshold_db = self.threshold_db
        _set_band(spectral.band, self.low_hz, self.high_hz)
        _set_span(spectral.span, self.start_ms, self.end_ms)

    def frequencies_hz(self, answer: signal_pb2.Answer) -> list[float]:
        """The wanted peak of those that were found, or none if there are too few."""
        peaks = list(answer.frequencies.peaks)
        if self.number:
            wanted = peaks[self.number - 1 : self.number]
        else:
            wanted = sorted(peaks, key=lambda peak: peak.level_db)[-1:]
        return [peak.frequency_hz for peak in wanted]

    def describe(self, description: Description) -> None:
        description.quantity(f"formant {self.number}" if self.number else "strongest peak", "Hz")
        description.band(self.low_hz, self.high_hz)
        description.span(self.start_ms, self.end_ms)


class Cutoff(NamedTuple):
    """Where the spectrum is `threshold_db` under its peak, going `up` or `down` from it."""

    direction: str
    low_hz: float
    high_hz: float
    start_ms: float
    end_ms: float
    smoothing_hz: float
    threshold_db: float

    def fill(self, query: Query, language: Language) -> None:
        cutoff = query.cutoff
        cutoff.upward = self.direction == "up"
        cutoff.smoothing_hz = self.smoothing_hz
        cutoff.threshold_db = self.threshold_db
        _set_band(cutoff.band, self.low_hz, self.high_hz)
        _set_span(cutoff.span, self.start_ms, self.end_ms)

    def describe(self, description: Description) -> None:
        description.quantity("upper cut-off" if self.direction == "up" else "cut-off", "Hz")
        description.band(self.low_hz, self.high_hz)
        description.span(self.start_ms, self.end_ms)


class SpectralDistance(NamedTuple):
    """How far two spans differ in spectral shape, and perhaps when the one is halfway to the other."""

    low_hz: float
    high_hz: float
    start_ms: float
    end_ms: float
    other_start_ms: float
    other_end_ms: float
    find_midpoint: bool = False

    def fill(self, query: Query, language: Language) -> None:
        distance = query.spectral_distance
        distance.find_midpoint = self.find_midpoint
        _set_band(distance.band, self.low_hz, self.high_hz)
        _set_span(distance.span, self.start_ms, self.end_ms)
        _set_span(distance.other_span, self.other_start_ms, self.other_end_ms)

    def describe(self, description: Description) -> None:
        description.quantity("difference in spectral shape", "dB")
        description.band(self.low_hz, self.high_hz)
        description.span(self.start_ms, self.end_ms)
        description.span(self.other_start_ms, self.other_end_ms, against=True)


class Stated(NamedTuple):
    """A value that the rule already has, so the signal server is not asked. With a time, it is an event."""

    quantity: str
    unit: str
    value: float
    start_ms: float
    end_ms: float
    time_ms: float | None = None

    def describe(self, description: Description) -> None:
        description.quantity(self.quantity, self.unit)
        description.span(self.start_ms, self.end_ms)


class Identify(NamedTuple):
    """A network's strongest outputs for a span."""

    network: str
    start_ms: float
    end_ms: float
    limit: int

    def fill(self, query: Query, language: Language) -> None:
        query.identify.network = IdentifyQuery.Network.Value(self.network.upper().replace("-", "_"))
        query.identify.limit = self.limit
        _set_span(query.identify.span, self.start_ms, self.end_ms)


class Hint(NamedTuple):
    """A cue, at which the spotter looks harder for the phonemes of a class."""

    phoneme_class: str
    start_ms: float
    end_ms: float


class Spot(NamedTuple):
    """The lattice of phonemes that the network hears in the stretch."""

    beam: float
    hinted_beam: float
    hints: Sequence[Hint]

    def fill(self, query: Query, language: Language) -> None:
        query.spot.SetInParent()
        query.spot.beam = self.beam
        query.spot.hinted_beam = self.hinted_beam
        for hint in self.hints:
            added = query.spot.hints.add(phonemes=language.classes.get(hint.phoneme_class, ()))
            _set_span(added.span, hint.start_ms, hint.end_ms)


class SpotVowels(NamedTuple):
    """The runs of frames in which the small vowel network answers."""

    threshold: float

    def fill(self, query: Query, language: Language) -> None:
        query.spot_vowels.SetInParent()
        query.spot_vowels.threshold = self.threshold


class AlignedPath(NamedTuple):
    """The path of the transcript, which is known before the rules start."""


Measurable = (
    Level
    | ShareOver
    | Profile
    | OtherVoice
    | RivalPeriod
    | Background
    | Peaks
    | Crossing
    | Regions
    | SpectralPeak
    | Cutoff
    | SpectralDistance
    | Stated
)
Question = Measurable | Identify | Spot | SpotVowels | AlignedPath


def parse_question(words: Words) -> Question:
    """Read a request: its kind, and then its values."""
    try:
        return _PARSERS[words[0]](*words[1:])
    except (LookupError, TypeError) as error:
        raise ValueError(f"({' '.join(map(str, words))}) is not a measurement") from error


def _level(statistic: str, contour: str, start_ms: float, end_ms: float, *against: Any) -> Level:
    return Level(statistic, _contour(contour), start_ms, end_ms, _reference_level(against) if against else None)


def _reference_level(words: Words) -> Level:
    _, statistic, contour, start_ms, end_ms = words
    return Level(statistic, _contour(contour), start_ms, end_ms)


def _peaks(shape: str, contour: str, *numbers: Any) -> Peaks:
    return Peaks(shape, _contour(contour), *numbers)


def _crossing(slope: str, contour: str, from_ms: float, to_ms: float, threshold: float, *against: Any) -> Crossing:
    return Crossing(slope, _contour(contour), from_ms, to_ms, threshold, _reference_level(against) if against else None)


def _regions(shortest_ms: float, longest_ms: float, *words: Any) -> Regions:
    conditions = [Condition(side == "under", _contour(contour), limit) for side, contour, limit in _triples(words)]
    return Regions(shortest_ms, longest_ms, conditions)


def _spot(beam: float, hinted_beam: float, *words: Any) -> Spot:
    return Spot(beam, hinted_beam, [Hint(*triple) for triple in _triples(words)])


_PARSERS: Mapping[str, Callable[..., Question]] = {
    "level": _level,
    "background": lambda *level: Background(_reference_level(level)),
    "share-over": lambda threshold, *level: ShareOver(_level("share_over", *level), threshold),
    "profile": Profile,
    "other-voice": OtherVoice,
    "rival-period": RivalPeriod,
    "peaks": _peaks,
    "crossing": _crossing,
    "regions": _regions,
    "spectral-peak": SpectralPeak,
    "cutoff": Cutoff,
    "spectral-distance": SpectralDistance,
    "transition": partial(SpectralDistance, find_midpoint=True),
    "stated": Stated,
    "identify": Identify,
    "spot": _spot,
    "spot-vowels": SpotVowels,
    "aligned-path": AlignedPath,
}


def _triples(words: Words) -> list[tuple[Any, Any, Any]]:
    return list(zip(words[::3], words[1::3], words[2::3], strict=True))


@lru_cache(maxsize=4096)
def _contour(words: str) -> Contour:
    kind, *numbers = words.split()
    padded = [*map(float, numbers), 0, 0, 0]
    low_hz, high_hz, smoothing_ms, other_low_hz, other_high_hz, width_ms = padded[:6]
    contour = Contour(kind=Contour.Kind.Value(kind.upper()), smoothing_ms=smoothing_ms, width_ms=width_ms)
    _set_band(contour.band, low_hz, high_hz)
    if other_high_hz:
        _set_band(contour.other_band, other_low_hz, other_high_hz)
    return contour


def _set_band(band: Band, low_hz: float, high_hz: float) -> None:
    if not 0 <= low_hz < high_hz <= _HIGHEST_HZ:
        raise ValueError(f"{low_hz:g} to {high_hz:g} Hz is not a band within 0 to {_HIGHEST_HZ} Hz")
    band.low_hz = low_hz
    band.high_hz = high_hz


def _set_span(span: Span, start_ms: float, end_ms: float) -> None:
    """Margins taken off a very short segment can cross. The span then shrinks to its middle."""
    if start_ms > end_ms:
        start_ms = end_ms = (start_ms + end_ms) / 2
    span.start_ms = start_ms
    span.end_ms = end_ms
