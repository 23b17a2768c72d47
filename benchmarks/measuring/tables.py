"""Compares the measures with people, Praat, known formants and a dictionary, and rewrites the table of their page."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import parselmouth
from scipy.stats import binomtest

from benchmarks.common.page import argument_parser, replace_table, table
from benchmarks.common.trials import Take, Trials
from benchmarks.measuring import synthetic_vowels
from rule_server.languages.g2p.accent_dictionary import dictionary_phrases
from signal_server.features.arrays import SAMPLE_RATE_HZ
from sonayomi import Client, Interval, Phoneme, Reading
from sonayomi.corpus.ordered import map_in_order

_TIMIT_VOWELS = (
    "iy",
    "ih",
    "ey",
    "eh",
    "ae",
    "aa",
    "ao",
    "ow",
    "uh",
    "uw",
    "ux",
    "ah",
    "er",
    "axr",
    "ax",
    "ix",
    "ay",
    "aw",
    "oy",
)
_PRAAT_CEILINGS_HZ = {"m": 5000, "f": 5500}


class Label(NamedTuple):
    start: float
    end: float
    text: str


def _is_within(ours: float | None, theirs: float, share: float) -> bool:
    return ours is not None and abs(ours / theirs - 1) <= share


class Judges:
    """Each method says of each case whether it agrees. A measure that is missing does not."""

    def __init__(self, client: Client, corpus: Path, split: str) -> None:
        self._client = client
        self._corpus = corpus
        self._trials = Trials(corpus, split, lambda _: client)

    def stops(self, symbols: str) -> list[bool]:
        """Released before a vowel, where the dictionary has that stop too. TIMIT marks the release."""
        agreed = []
        for take, reading in self._timit:
            for release, following in pairwise(self._labels(take)):
                if release.text in list(symbols) and following.text in _TIMIT_VOWELS:
                    near = (
                        x for x in reading.phonemes if x.start - 0.03 < release.end and x.end + 0.03 > release.start
                    )
                    for stop in [x for x in near if x.phoneme.lower() == release.text][-1:]:
                        vot_ms = stop.measures["vot_ms"]
                        agreed.append(vot_ms is not None and abs(vot_ms - 1000 * (release.end - release.start)) <= 10)
        return agreed

    def pitches(self) -> list[bool]:
        """Where Praat finds a pitch."""
        return [_is_within(vowel.measures["f0_hz"], hz, 0.05) for vowel, hz in self._with_praats_pitch(self._timit)]

    def false_range_flags(self) -> list[bool]:
        """Of the pitches that agree with Praat's, those that are doubted for lying at another period."""
        return [
            "pitch range" in vowel.flags.get("f0_hz", "")
            for vowel, hz in self._with_praats_pitch(self._timit)
            if _is_within(vowel.measures["f0_hz"], hz, 0.05)
        ]

    def pitches_outside(self, range_hz: tuple[float, float]) -> list[bool]:
        """Of the vowels whose pitch Praat finds 5% or more outside the range, those that are flagged or empty."""
        read = partial(self._client.measure, language="en", pitch_range_hz=range_hz)
        readings = self._measured(self._trials.takes("en-timit"), lambda take: read(take.entry.audio, take.entry.text))
        low_hz, high_hz = range_hz
        return [
            vowel.measures["f0_hz"] is None or "f0_hz" in vowel.flags
            for vowel, hz in self._with_praats_pitch(readings)
            if not 0.95 * low_hz < hz < 1.05 * high_hz
        ]

    def formants(self) -> list[bool]:
        agreed = []
        for take, reading in self._timit:
            formant = self._sound(take).to_formant_burg(0.005, 5, _PRAAT_CEILINGS_HZ[take.entry.speaker[0]])
            for vowel in self._long_vowels(reading):
                theirs = {n: formant.get_value_at_time(n, (vowel.start + vowel.end) / 2) for n in (1, 2)}
                agreed.append(all(_is_within(vowel.measures[f"f{n}_hz"], hz, 0.1) for n, hz in theirs.items()))
        return agreed

    def synthetic_errors(self, voice: synthetic_vowels.Voice) -> tuple[float, float]:
        """Our median error and Praat's over F1 to F3, in percent. Praat is told a ceiling, and we choose one."""
        symbols, known_hz, sounds = zip(*synthetic_vowels.vowels(voice), strict=True)
        samples = np.concatenate(sounds)
        seconds = synthetic_vowels.SECONDS
        labels = []
        for place, symbol in enumerate(symbols):
            start = place * seconds + 0.03
            end = (place + 1) * seconds - 0.03
            labels.append(Interval(text=symbol, start=start, end=end))
        reading = self._client.measure(samples, sample_rate_hz=SAMPLE_RATE_HZ, boundaries=labels, language="en")
        vowels = [each for each in reading.phonemes if each.phoneme != "pau"]
        ours = [[vowel.measures[f"f{n}_hz"] or np.inf for n in (1, 2, 3)] for vowel in vowels]
        sound = parselmouth.Sound(samples.astype(float), SAMPLE_RATE_HZ)
        formant = sound.to_formant_burg(0.005, 5, voice.praat_ceiling_hz)
        middles = [(label.start + label.end) / 2 for label in labels]
        theirs = [[formant.get_value_at_time(n, middle) for n in (1, 2, 3)] for middle in middles]

        def median_error_percent(measured_hz: list[list[float]]) -> float:
            errors = np.abs(np.divide(measured_hz, known_hz) - 1)
            return 100 * float(np.median(errors))

        return median_error_percent(ours), median_error_percent(theirs)

    def accents(self) -> list[tuple[int | None, int]]:
        """The fall that is heard without a transcript, and the dictionary's, for one phrase of three moras or more."""
        pairs = []
        takes = [take for take in self._trials.takes("ja-words") if len(dictionary_phrases(take.entry.text)) == 1]
        for take, reading in self._measured(takes, lambda take: self._client.measure(take.entry.audio)):
            phrase = dictionary_phrases(take.entry.text)[0]
            if len(phrase.moras) >= 3:
                tones = "".join(mora.tone or "?" for mora in reading.moras)
                pairs.append((tones.find("HL") + 1 if tones.strip("?") else None, phrase.accent))
        return pairs

    def speed_against_align(self) -> float:
        def seconds(method: Callable[..., Reading]) -> float:
            started = time.perf_counter()
            list(self._measured(takes, lambda take: method(take.entry.audio, take.entry.text, language="en")))
            return time.perf_counter() - started

        takes = self._trials.takes("en-timit")
        return median(seconds(self._client.align) / seconds(self._client.measure) for _ in range(3))

    def _with_praats_pitch(self, readings: Iterable[tuple[Take, Reading]]) -> Iterator[tuple[Phoneme, float]]:
        for take, reading in readings:
            pitch = self._sound(take).to_pitch_ac(0.01, 75, pitch_ceiling=600)
            for vowel in self._long_vowels(reading):
                theirs_hz = pitch.get_value_at_time((vowel.start + vowel.end) / 2)
                if not np.isnan(theirs_hz):
                    yield vowel, theirs_hz

    @cached_property
    def _timit(self) -> list[tuple[Take, Reading]]:
        takes = self._trials.takes("en-timit")
        return list(self._measured(takes, lambda x: self._client.measure(x.entry.audio, x.entry.text, language="en")))

    @staticmethod
    def _measured(takes: Sequence[Take], read: Callable[[Take], Reading]) -> Iterator[tuple[Take, Reading]]:
        for take, reading in map_in_order(read, takes):
            if not isinstance(reading, Reading):
                raise reading
            yield take, reading

    @staticmethod
    def _long_vowels(reading: Reading) -> list[Phoneme]:
        return [each for each in reading.phonemes if "f1_hz" in each.measures and each.end - each.start >= 0.07]

    @staticmethod
    def _sound(take: Take) -> parselmouth.Sound:
        return parselmouth.Sound(take.samples.astype(float), SAMPLE_RATE_HZ)

    def _labels(self, take: Take) -> list[Label]:
        lines = (self._corpus / f"en-timit/labels/{take.entry.id}.phn").read_text().splitlines()
        return [Label(int(a) / SAMPLE_RATE_HZ, int(b) / SAMPLE_RATE_HZ, text) for a, b, text in map(str.split, lines)]


def _share(agreed: Sequence[bool]) -> list[object]:
    low, high = binomtest(sum(agreed), len(agreed)).proportion_ci(method="wilson")
    return [len(agreed), f"{np.mean(agreed):.1%} ({100 * low:.0f} to {100 * high:.0f})"]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--split", default="test", help="with any other, the table is only printed")
    arguments = parser.parse_args()
    with Client() as client:
        judges = Judges(client, arguments.corpus.resolve(), arguments.split)
        accents = judges.accents()
        agreements = {
            "VOT of /b d g/ within 10 ms of people's marks": judges.stops("bdg"),
            "VOT of /p t k/ within 10 ms of people's marks": judges.stops("ptk"),
            "f0 within 5% of Praat's": judges.pitches(),
            "Of those, flagged as perhaps outside the pitch range": judges.false_range_flags(),
            "f0 above a pitch range of 50-100 Hz is flagged or empty": judges.pitches_outside((50, 100)),
            "f0 below a pitch range of 200-600 Hz is flagged or empty": judges.pitches_outside((200, 600)),
            "F1 and F2 both within 10% of Praat's": judges.formants(),
            "Japanese accent agrees with the dictionary": [ours == theirs for ours, theirs in accents],
            "The same, if every word is called unaccented": [not theirs for _, theirs in accents],
        }
        rows = [[title, *_share(cases)] for title, cases in agreements.items()]
        for name, voice in synthetic_vowels.VOICES.items():
            errors = "{:.2f}% (Praat {:.2f}%)".format(*judges.synthetic_errors(voice))
            vowel_count = len(list(synthetic_vowels.vowels(voice)))
            rows.append([f"Median error of synthetic formants: {name}", vowel_count, errors])
        rows.append(["Speed against `align`", None, f"{judges.speed_against_align():.2f}"])
    text = table(["", "Cases", "Result"], rows)
    print(text)
    if arguments.split == "test":
        replace_table(arguments.docs, "measures", text)


if __name__ == "__main__":
    main()
