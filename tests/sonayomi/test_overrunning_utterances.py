"""Utterances whose ends lie past the next one's start, as roll-up captions' do."""

from dataclasses import replace

import pytest

from rule_server.pipeline.overruns import Timing, likely_ends_seconds
from sonayomi import read_transcript

ANN = ("Ann", 0)
BO = ("Bo", 0)


@pytest.fixture(scope="module")
def cues(corpus):
    return corpus.parent / "cases" / "files" / "cues"


@pytest.fixture(scope="module")
def control(client, cues):
    return client.align(cues / "control.opus", read_transcript(cues / "control.srt"), language="en")


@pytest.mark.parametrize("speakers", [(None,), ("Ann", "Bo")])
@pytest.mark.parametrize("name", ["rollup", "mistyped-end", "one-long-end"])
def test_each_word_is_aligned_once_and_in_its_place(client, cues, control, name, speakers):
    transcript = read_transcript(cues / f"{name}.srt")
    named = (replace(each, speaker=speakers[at % len(speakers)]) for at, each in enumerate(transcript.utterances))
    reading = client.align(cues / "control.opus", replace(transcript, utterances=tuple(named)), language="en")
    words = sorted(reading.words, key=lambda word: word.start)
    assert len(words) == 52
    assert [word.text for word in words] == [word.text for word in control.words]
    assert [word.start for word in words] == pytest.approx([word.start for word in control.words], abs=0.05)


@pytest.mark.parametrize(
    ("timings", "ends"),
    [
        ([(0, 6, 10, ANN), (2, 3, 2, BO)], [6, 3]),  # slow speech under another's "mm"
        ([(0, 10, 110, ANN), (8, 8.4, 2, ANN)], [10, 8.4]),  # an interjection by someone unnamed
        ([(0, 4, 40, ANN), (0, 4, 30, ANN)], [4, 4]),
        ([(0, 900, 40, ANN), (1, 1.3, 2, BO), (4, 8, 40, BO), (9, 12, 30, ANN)], [4, 1.3, 8, 12]),
    ],
)
def test_only_an_end_that_cannot_be_right_is_moved(timings, ends):
    assert likely_ends_seconds([Timing(*each) for each in timings]) == ends
