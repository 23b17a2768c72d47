"""Each measurement, over a real socket, on a signal whose answer is known."""

import grpc
import numpy as np
import pytest
from scipy import signal

RATE_HZ = 16000
TIMES = np.arange(RATE_HZ) / RATE_HZ
WHITE = np.random.default_rng(0).standard_normal(RATE_HZ)


def tone(frequency_hz, start_ms=0, end_ms=1000, level_db=0):
    gate = (start_ms / 1000 <= TIMES) & (end_ms / 1000 > TIMES)
    return 0.2 * 10 ** (level_db / 20) * np.sin(2 * np.pi * frequency_hz * TIMES) * gate


def noise(low_hz, high_hz):
    spectrum = np.fft.rfft(WHITE)
    spectrum[:low_hz] = spectrum[high_hz:] = 0
    return 0.1 * np.fft.irfft(spectrum)


def vowel(*formants_hz):
    samples = (np.arange(RATE_HZ) % 160 == 0).astype(float)
    for formant_hz in formants_hz:
        samples = signal.lfilter([1], [1, -2 * 0.98 * np.cos(2 * np.pi * formant_hz / RATE_HZ), 0.98**2], samples)
    return samples / np.abs(samples).max()


def band(low_hz, high_hz):
    return {"low_hz": low_hz, "high_hz": high_hz}


def span(start_ms, end_ms):
    return {"start_ms": start_ms, "end_ms": end_ms}


def contour(low_hz, high_hz, kind="POWER", smoothing_ms=5, **others):
    return {"kind": kind, "band": band(low_hz, high_hz), "smoothing_ms": smoothing_ms, **others}


def level(of, start_ms=100, end_ms=900, statistic="MEAN"):
    return {"contour": of, "span": span(start_ms, end_ms), "statistic": statistic}


BACKGROUND = WHITE * 1e-3
TWO_BEEPS = tone(2000, 200, 400) + tone(2000, 600, 800, level_db=-20) + BACKGROUND


@pytest.mark.parametrize("gain", [1, 0.001])
def test_band_power_is_relative_to_the_speech_level(ask, gain):
    samples = gain * (tone(1000) + tone(5000, level_db=-20))
    assert ask(samples, level={"level": level(contour(500, 1500))}).value == pytest.approx(0, abs=0.3)
    assert ask(samples, level={"level": level(contour(4500, 5500))}).value == pytest.approx(-20, abs=0.3)
    assert ask(samples, level={"level": level(contour(2500, 3500))}).value < -35


def test_power_against_another_band_or_time(ask):
    ratio = contour(4500, 5500, "POWER_RATIO", other_band=band(500, 1500))
    assert ask(tone(1000) + tone(5000, level_db=-12), level={"level": level(ratio)}).value == pytest.approx(
        -12, abs=0.3
    )
    beep = contour(1500, 2500)
    contrast = ask(TWO_BEEPS, level={"level": level(beep, 650, 750), "against": level(beep, 250, 350)})
    assert contrast.value == pytest.approx(-20, abs=0.3)


def test_lowest_highest_and_above_noise(ask):
    beep = contour(1500, 2500)
    one_beep = tone(2000, 200, 400) + BACKGROUND
    assert ask(one_beep, level={"level": level(beep, statistic="MAXIMUM")}).value == pytest.approx(0, abs=0.7)
    assert ask(one_beep, level={"level": level(beep, statistic="MINIMUM")}).value < -45
    above_noise = contour(0, 8000, "POWER_ABOVE_NOISE")
    assert ask(TWO_BEEPS, level={"level": level(above_noise, 250, 350)}).value == pytest.approx(43, abs=2)


@pytest.mark.parametrize(
    ("options", "expected_ms"),
    [
        ({"threshold": -26}, 200),
        ({"threshold": -26, "backward": True}, 600),
        ({"threshold": -26, "falling": True}, 400),
        ({"threshold": -26, "falling": True, "backward": True}, 800),
        ({"threshold": -10, "backward": True}, 200),
        ({"threshold": -6, "backward": True, "against": level(contour(1500, 2500), 650, 750)}, 600),
    ],
)
def test_threshold_crossing(ask, options, expected_ms):
    answer = ask(TWO_BEEPS, crossing={"contour": contour(1500, 2500), "span": span(0, 1000), **options})
    assert [event.time_ms for event in answer.events.events] == [pytest.approx(expected_ms, abs=5)]


def test_no_crossing_gives_no_event(ask):
    answer = ask(TWO_BEEPS, crossing={"contour": contour(1500, 2500), "span": span(0, 1000), "threshold": 10})
    assert answer.HasField("events")
    assert not answer.events.events


@pytest.mark.parametrize(("shape", "expected_ms"), [("RISE", [200, 600]), ("FALL", [400, 800])])
def test_change_peaks_come_largest_first(ask, shape, expected_ms):
    query = {"contour": contour(1500, 2500), "span": span(50, 950), "shape": shape, "step_ms": 10, "threshold": 15}
    events = ask(TWO_BEEPS, peaks=query).events.events
    assert [event.time_ms for event in events] == pytest.approx(expected_ms, abs=5)
    assert events[0].value - events[1].value == pytest.approx(20, abs=5)
    assert len(ask(TWO_BEEPS, peaks=query | {"limit": 1}).events.events) == 1


def test_an_exponent_prefers_the_loud_step_to_the_large_one(ask):
    burst_then_vowel = tone(2000, 200, 300, level_db=-15) + tone(2000, 300, 600) + BACKGROUND
    query = {"contour": contour(1500, 2500), "span": span(50, 500), "step_ms": 10, "threshold": 3, "limit": 1}
    assert ask(burst_then_vowel, peaks=query).events.events[0].time_ms == pytest.approx(200, abs=5)
    by_amplitude = ask(burst_then_vowel, peaks=query | {"exponent": 0.5}).events.events[0]
    assert by_amplitude.time_ms == pytest.approx(300, abs=2.5)
    assert by_amplitude.value == pytest.approx(15, abs=1.5)


def test_smoothing_hides_a_short_gap(ask):
    gapped = tone(2000, 0, 495) + tone(2000, 505, 1000)
    lowest = [level(contour(1500, 2500, smoothing_ms=smoothing_ms), statistic="MINIMUM") for smoothing_ms in (0, 50)]
    assert ask(gapped, level={"level": lowest[0]}).value < -30
    assert ask(gapped, level={"level": lowest[1]}).value > -2


def test_regions_and_dips(ask):
    loud = {"contour": contour(1500, 2500), "threshold": -26}
    regions = ask(TWO_BEEPS, regions={"conditions": [loud], "shortest_ms": 20}).regions.regions
    edges = [edge for region in regions for edge in (region.span.start_ms, region.span.end_ms)]
    assert edges == pytest.approx([200, 400, 600, 800], abs=7.5)
    notched = tone(2000, 0, 480) + tone(2000, 480, 520, level_db=-12) + tone(2000, 520, 1000)
    for width_ms, depth_db in ((80, 12), (20, 0)):
        dip = level(contour(1500, 2500, "DIP", width_ms=width_ms), statistic="MAXIMUM")
        assert ask(notched, level={"level": dip}).value == pytest.approx(depth_db, abs=1)


def test_spectral_peaks(ask):
    samples = tone(1000) + tone(3000, level_db=-10) + tone(6000, level_db=-25)
    query = {"band": band(0, 8000), "span": span(100, 900), "threshold_db": 15}
    peaks = ask(samples, spectral_peaks=query).frequencies.peaks
    assert [peak.frequency_hz for peak in peaks] == pytest.approx([1000, 3000], abs=65)
    assert [peak.level_db for peak in peaks] == pytest.approx([0, -10], abs=0.5)
    assert len(ask(samples, spectral_peaks=query | {"threshold_db": 30}).frequencies.peaks) == 3


def test_linear_prediction_separates_close_formants(ask):
    query = {"band": band(200, 3000), "span": span(400, 450), "threshold_db": 40, "linear_prediction": True}
    peaks = ask(vowel(500, 850, 2600), spectral_peaks=query).frequencies.peaks
    assert [peak.frequency_hz for peak in peaks] == pytest.approx([500, 850, 2600], abs=50)


@pytest.mark.parametrize(("upward", "expected_hz"), [(False, 3000), (True, 6000)])
def test_fricative_cutoff(ask, upward, expected_hz):
    query = {"band": band(500, 8000), "span": span(100, 900), "smoothing_hz": 125, "threshold_db": 8, "upward": upward}
    assert ask(noise(3000, 6000), cutoff=query).value == pytest.approx(expected_hz, abs=200)


def test_spectral_change_distance_and_centre(ask):
    samples = np.where(TIMES < 0.5, vowel(700, 1200), vowel(300, 2300)) + BACKGROUND
    change = contour(0, 3000, "SPECTRAL_CHANGE", width_ms=20)
    summit = ask(samples, peaks={"contour": change, "span": span(100, 900), "shape": "SUMMIT", "limit": 1})
    assert summit.events.events[0].time_ms == pytest.approx(500, abs=12.5)
    distance = {"band": band(250, 3000), "span": span(100, 200)}
    assert ask(samples, spectral_distance=distance | {"other_span": span(300, 400)}).value < 0.5
    assert ask(samples, spectral_distance=distance | {"other_span": span(700, 800)}).value > 8
    centre = level(contour(1000, 8000, "CENTRE_OF_GRAVITY", smoothing_ms=50))
    assert ask(noise(3000, 6000), level={"level": centre}).value == pytest.approx(4500, abs=100)


def test_periodicity(ask):
    query = {"level": level({"kind": "PERIODICITY"})}
    assert ask(vowel(500, 1500), level=query).value > 0.9
    assert ask(WHITE * 0.1, level=query).value < 0.5


def test_what_the_recording_lacks_gets_no_answer(ask):
    assert ask(noise(300, 3400), level={"level": level(contour(4000, 8000))}).WhichOneof("kind") is None
    assert ask(noise(300, 3400), level={"level": level(contour(0, 400))}).WhichOneof("kind") is None
    assert ask(noise(0, 3400), level={"level": level(contour(0, 400))}).WhichOneof("kind") == "value"
    assert ask(noise(300, 3400), level={"level": level(contour(500, 4000))}).WhichOneof("kind") == "value"
    assert ask(WHITE, level={"level": level(contour(0, 500), 2000, 3000)}).WhichOneof("kind") is None


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"level": {"level": level(contour(5000, 100))}}, "not a band"),
        ({"level": {"level": level(contour(0, 9000))}}, "not a band"),
        ({"level": {"level": level(contour(0, 500), 300, 200)}}, "not a span"),
        ({"level": {"level": level(contour(0, 500), float("nan"), 200)}}, "not a span"),
        ({"level": {"level": level(contour(0, 500, smoothing_ms=1e9))}}, "smoothing"),
        ({"crossing": {"contour": contour(0, 500), "span": span(0, 9), "threshold": float("inf")}}, "threshold"),
        ({"regions": {"shortest_ms": 5}}, "needs a condition"),
        ({"spot": {"beam": 1000}}, "beam"),
        ({}, "empty"),
    ],
)
def test_an_impossible_query_is_refused(ask, query, cause):
    with pytest.raises(grpc.RpcError) as raised:
        ask(WHITE, **query)
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert cause in raised.value.details()
