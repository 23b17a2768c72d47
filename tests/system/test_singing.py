"""Sung Japanese against a person's boundaries, on the `dev` songs of one singer."""

import csv
import runpy
from itertools import pairwise

import numpy as np
import pytest
import soundfile

from tests.support import SAMPLE, assert_tiles

HIGHEST_MEAN_MS = 8
LEAST_WITHIN_20_MS = 92


@pytest.fixture(scope="module")
def scorer(corpus):
    return runpy.run_path(str(corpus.parent / "tools/score.py"))


@pytest.fixture(scope="module")
def songs(client, corpus, scorer):
    """For each song, the person's segments and ours."""
    folder = corpus / "ja-songs"
    with (folder / "manifest.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["split"] == "dev"]
    pairs = []
    for row in rows:
        reading = client.align(folder / row["audio"], phonemes=row["phones"])
        found = [(each.start, each.end, each.phoneme) for each in reading.phonemes]
        pairs.append((scorer["read_lab"](folder / "labels" / f"{row['id']}.lab"), found))
    return pairs


def neighbours(songs, first, seconds):
    joins = [(one, other) for _, found in songs for one, other in pairwise(found)]
    return [(one, other) for one, other in joins if one[2] == first and other[2] in seconds]


def test_boundaries_are_near_the_persons(songs, scorer):
    figures = scorer["sung_scores"](songs)
    assert figures["mean_ms"] <= HIGHEST_MEAN_MS
    assert figures["within_20ms"] >= LEAST_WITHIN_20_MS


def test_a_geminate_shares_the_hold_with_its_consonant(songs):
    joins = neighbours(songs, "cl", ("p", "py", "t", "k", "ky"))
    shares = [(hold[1] - hold[0]) / (stop[1] - hold[0]) for hold, stop in joins]
    assert np.median(shares) == pytest.approx(0.55, abs=0.07)


def test_a_nasal_after_the_moraic_one_has_its_usual_length(songs):
    durations = [end - start for _, (start, end, _) in neighbours(songs, "N", ("m", "my", "n", "ny"))]
    assert np.median(durations) == pytest.approx(0.06, abs=0.015)


def test_a_breath_inside_a_written_word_is_a_pause(client):
    samples, rate_hz = soundfile.read(SAMPLE, dtype="float32")
    closure = next(each for each in client.align(SAMPLE, "あかいつき").phonemes if each.phoneme == "ts").start
    samples = np.insert(samples, round(closure * rate_hz), np.zeros(rate_hz // 2))
    reading = client.align(samples, "紅月", dictionary={"紅月": "あかいつき"}, sample_rate_hz=rate_hz)
    (word,) = reading.words
    (pause,) = [each for each in reading.phonemes if each.phoneme == "pau" and word.start < each.start < word.end]
    assert pause.start == pytest.approx(closure, abs=0.05)
    assert 0.45 < pause.end - pause.start < 0.65  # with the closure, which cannot be told from it
    assert [mora.text for mora in reading.moras] == list("アカイツキ")
    assert_tiles(reading, len(samples) / rate_hz)
