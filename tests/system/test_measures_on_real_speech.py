"""Gates on `dev`, with a margin for chance. docs/measuring.md has the figures on `test`."""

from statistics import fmean

import pytest

from benchmarks.measuring.synthetic_vowels import VOICES
from benchmarks.measuring.tables import Judges


@pytest.fixture(scope="module")
def judges(client, corpus):
    return Judges(client, corpus, "dev")


@pytest.mark.parametrize(("stops", "least"), [("bdg", 0.83), ("ptk", 0.85)])
def test_voice_onset_times_agree_with_peoples_marks(judges, stops, least):
    assert fmean(judges.stops(stops)) >= least


def test_pitch_and_formants_agree_with_praat(judges):
    assert fmean(judges.pitches()) >= 0.9
    assert fmean(judges.formants()) >= 0.8


@pytest.mark.parametrize("voice", VOICES)
def test_known_formants_are_found_as_well_as_praat_finds_them(judges, voice):
    ours, praats = judges.synthetic_errors(VOICES[voice])
    assert ours <= praats


def test_accents_agree_with_the_dictionary(judges):
    assert fmean(ours == theirs for ours, theirs in judges.accents()) >= 0.77
