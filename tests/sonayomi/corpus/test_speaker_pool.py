"""Speakers over a corpus, with a recogniser that is scripted."""

import re
from contextlib import closing
from pathlib import Path
from statistics import mean, stdev

import pytest

from sonayomi import InputError, Phoneme, Reading, UnavailableError
from sonayomi.corpus.profiles import SpeakerProfile
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.speaker_pool import SpeakerPool
from sonayomi.corpus.speakers import Cast, speaker_from


class Corpus:
    """Each file is a speaker, a count of vowels, and the ceiling that it would choose or the error that it gives."""

    def __init__(self, *files):
        self.files = files
        self.calls = []
        self.casts = [Cast(Recording(Path(str(n)), Path(str(n))), {"": file[0]}) for n, file in enumerate(files)]

    def measure(self, recording, profiles):
        self.calls.append(number := int(recording.path.name))
        _, count, own_hz = self.files[number]
        if isinstance(own_hz, Exception):
            raise own_hz
        vowels = tuple(
            Phoneme(
                phoneme="aiueo"[(number + n) % 5],
                start=n,
                end=n + 1,
                certainty=1,
                measures={"f1_hz": 9000.0 if n == 9 else 300.0 + 50 * number + 10 * n, "f1_lobanov": None},
                flags={"f1_hz": "implausible"} if n == 9 else {},
            )
            for n in range(count)
        )
        ceilings = {"": profiles[""].formant_ceiling_hz or own_hz}
        return Reading(phonemes=vowels, spelling="", language="ja", integration="close", formant_ceilings_hz=ceilings)

    def run(self, lanes=1, **profile):
        with closing(SpeakerPool(self.casts, SpeakerProfile(**profile))) as run:
            return {int(cast.recording.path.name): outcome for cast, outcome in run.outcomes(self.measure, lanes=lanes)}


def ceilings(readings):
    return [reading.formant_ceilings_hz[""] for reading in readings.values()]


@pytest.mark.parametrize("lanes", [1, 5])
def test_a_speaker_gets_the_median_ceiling_of_their_first_vowels(lanes):
    ann = [("Ann", 4, 5000), ("Ann", 15, 5500), ("Ann", 8, 6000), *[("Ann", 30, 4500)] * 6]
    corpus = Corpus(ann[0], ("Bob", 3, 4800), *ann[1:])
    readings = corpus.run(lanes)
    assert list(readings) == list(range(10))
    assert ceilings(readings) == [5500, 4800, *[5500] * 8]
    assert [corpus.calls.count(number) for number in range(10)] == [2, 1, 1, 2, 1, 1, 1, 1, 1, 1]


def test_a_fixed_ceiling_measures_each_file_once():
    corpus = Corpus(("Ann", 4, 5000), ("Ann", 4, 6000))
    assert ceilings(corpus.run(formant_ceiling_hz=5200)) == [5200, 5200]
    assert corpus.calls == [0, 1]


def test_lobanov_values_are_over_a_speakers_unflagged_vowels_in_all_files():
    failure = InputError("broken")
    readings = Corpus(
        ("Ann", 2, 5000), ("Bob", 2, 5000), ("Ann", 12, 5000), ("Bob", 2, 5000), ("Ann", 1, failure)
    ).run()
    assert readings[4] is failure
    ann = readings[0].phonemes + readings[2].phonemes
    sound_hz = [each.measures["f1_hz"] for each in ann if not each.flags]
    expected = [(each.measures["f1_hz"] - mean(sound_hz)) / stdev(sound_hz) for each in ann]
    assert [each.measures["f1_lobanov"] for each in ann] == pytest.approx(expected, abs=1e-3)
    assert [each.measures["f1_lobanov"] for each in readings[1].phonemes] == [None, None]  # too few


def test_what_was_measured_outlives_the_server():
    corpus = Corpus(("Ann", 30, 5000), ("Ann", 5, 6000), ("Ann", 5, UnavailableError("gone")))
    with closing(SpeakerPool(corpus.casts, SpeakerProfile())) as run:
        with pytest.raises(UnavailableError):
            next(run.outcomes(corpus.measure, lanes=1))
        left = dict(enumerate(reading for _, reading in run.leftovers()))
    assert ceilings(left) == [5000, 5000]
    assert left[1].phonemes[0].measures["f1_lobanov"] < 0


@pytest.mark.parametrize(
    ("source", "expected"),
    [("folder", "ann"), (re.compile("^[^_]+"), "s01"), (re.compile(r"_(\w)"), "w"), (re.compile("x"), None)],
)
def test_a_speaker_comes_from_the_folder_or_the_name(source, expected):
    assert speaker_from(Path("corpus/ann/s01_word.wav"), source) == expected
