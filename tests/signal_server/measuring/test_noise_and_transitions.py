"""Bands that noise covers, and the midpoint of a formant movement, on signals whose answer is known."""

import numpy as np
import pytest

from sonayomi_wire.v1.signal_pb2 import Queries, Query

TIMES = np.arange(16000) / 16000
WHITE = np.random.default_rng(0).standard_normal(len(TIMES))
LOW = {"low_hz": 250, "high_hz": 1500}
HIGH = {"low_hz": 4000, "high_hz": 8000}


def span(start_ms, end_ms):
    return {"start_ms": start_ms, "end_ms": end_ms}


def level(band, where, kind="POWER", **others):
    return {"contour": {"kind": kind, "band": band, "smoothing_ms": 10, **others}, "span": where}


def answered(read, noise_db, *queries, names_pause=True):
    """Which queries get an answer, about a tone that starts at 500 ms in white noise."""
    tone = np.sqrt(2) * np.sin(2 * np.pi * 800 * TIMES) * (TIMES > 0.5)
    samples = 0.1 * (tone + 10 ** (noise_db / 20) * WHITE)
    pause = Query(level={"level": level(LOW, span(50, 450)), "is_background": names_pause})
    *_, last = read(samples, Queries(queries=[pause]), Queries(queries=queries))
    return [answer.WhichOneof("kind") is not None for answer in last.answers.answers]


IN_HIGH_BAND = [
    Query(level={"level": level(HIGH, span(600, 700))}),
    Query(level={"level": level(LOW, span(600, 700), "POWER_RATIO", other_band=HIGH)}),
    Query(peaks=level(HIGH, span(450, 550))),
    Query(crossing=level(HIGH, span(450, 550))),
    Query(cutoff={"band": HIGH, "span": span(600, 700), "threshold_db": 10}),
    Query(spectral_peaks={"band": HIGH, "span": span(600, 700)}),
    Query(spectral_distance={"band": HIGH, "span": span(600, 700), "other_span": span(800, 900)}),
]


def test_a_band_under_loud_noise_gives_no_answer(read):
    assert not any(answered(read, -15, *IN_HIGH_BAND))


def test_faint_noise_covers_nothing(read):
    assert all(answered(read, -45, *IN_HIGH_BAND))


def test_nothing_is_covered_until_a_pause_is_named(read):
    assert all(answered(read, -15, *IN_HIGH_BAND, names_pause=False))


def test_what_rises_out_of_the_noise_is_measured_and_so_is_the_noise(read):
    onset = Query(peaks=level(LOW, span(450, 550)))
    clearance = Query(level={"level": level(HIGH, span(600, 700), "POWER_ABOVE_NOISE")})
    assert all(answered(read, -15, onset, clearance))


def vowel_whose_second_formant_moves(midpoint_ms):
    second_hz = np.interp(TIMES * 1000, [midpoint_ms - 30, midpoint_ms + 30], [1100, 2100])
    harmonics_hz = np.arange(125, 4000, 125)[:, None]
    amplitudes = sum(1 / (1 + ((harmonics_hz - formant_hz) / 100) ** 2) for formant_hz in (500, second_hz))
    return 0.05 * (amplitudes * np.sin(2 * np.pi * harmonics_hz * TIMES)).sum(axis=0)


def midpoints(ask, samples, first, other):
    query = {"band": {"low_hz": 250, "high_hz": 3500}, "span": first, "other_span": other, "find_midpoint": True}
    return [event.time_ms for event in ask(samples, spectral_distance=query).events.events]


@pytest.mark.parametrize("midpoint_ms", [460, 540])
def test_a_transition_is_cut_where_the_formant_is_halfway_whatever_the_loudness(ask, midpoint_ms):
    samples = vowel_whose_second_formant_moves(midpoint_ms) * np.interp(TIMES, [0.4, 0.6], [0.3, 1])
    assert midpoints(ask, samples, span(395, 405), span(595, 605)) == [pytest.approx(midpoint_ms, abs=10)]


def test_spans_that_overlap_have_no_transition(ask):
    assert midpoints(ask, vowel_whose_second_formant_moves(500), span(490, 500), span(495, 505)) == []
