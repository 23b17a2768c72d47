import shutil
from dataclasses import replace

import pytest

from sonayomi.annotations.formats import write_reading
from sonayomi.viewer.review.list_file import ReviewList
from sonayomi.viewer.review.places import Listing, Run, uncertain_places
from tests.support import SAMPLE


@pytest.fixture(scope="session")
def aligned(client):
    """The sample with three places, least certain first: the start of ts, the label of ts, the start of the first k."""
    reading = client.align(SAMPLE, "赤い月")
    phonemes = [replace(each, certainty=0.9, start_certainty=0.9) for each in reading.phonemes]
    phonemes[5] = replace(phonemes[5], start_certainty=0.2, certainty=0.3, heard="s")
    phonemes[2] = replace(phonemes[2], start_certainty=0.6)
    return replace(reading, phonemes=tuple(phonemes))


@pytest.fixture
def out(aligned, tmp_path):
    shutil.copy(SAMPLE, tmp_path / "a.flac")
    write_reading(aligned, tmp_path / "out/a.TextGrid")
    run = Run(command="align", language="ja", text="赤い月")
    places = tuple(uncertain_places(aligned))
    ReviewList(tmp_path / "out").append(Listing(textgrid="a.TextGrid", audio="../a.flac", run=run, places=places))
    return tmp_path / "out"
