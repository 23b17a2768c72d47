"""What a phonetician measures on one phoneme: its pitch and intensity, its formants, or the shape of its noise."""

import math
from functools import cached_property

import numpy as np

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.features.filterbank import FRAME_MS
from signal_server.measuring.formants import resonances_hz
from signal_server.measuring.pitch import PitchSearch, pitch_hz
from signal_server.measuring.rival_periods import RivalGains, rival_gains
from signal_server.measuring.spectrogram import STEP_MS, Spectrogram, UnmeasurableError
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.signal_pb2 import Answer, CeilingQuery, Profile, ProfileQuery, RivalPeriodQuery

_SAMPLES_A_MS = SAMPLE_RATE_HZ // 1000
_HEARING_THRESHOLD_POWER = 4e-10  # as in Praat, which takes full scale for 1 Pa
_SHARES = {"_20": 0.2, "_35": 0.35, "": 0.5, "_65": 0.65, "_80": 0.8}
_TRACK_SHARES = np.array([0.1, *_SHARES.values(), 0.9])
_NOISE_FFT_SAMPLES = 256
_LOWEST_NOISE_HZ = 500.0  # below it lie the voice bar and rumble
_CEILINGS_HZ = (3000.0, SAMPLE_RATE_HZ / 2)
_PITCH_SHARES = {"f0_start_hz": 0.2, "f0_hz": 0.5, "f0_end_hz": 0.8}
_PROBING_SHARES = np.array([0.3, 0.5, 0.7])


def _median(values: Floats) -> float | None:
    ordered: list[float] = sorted(value for value in values.tolist() if not math.isnan(value))
    if not ordered:
        return None
    upper = ordered[len(ordered) // 2]
    lower = ordered[(len(ordered) - 1) // 2]
    return (upper + lower) / 2


def _roughness(tracks_hz: Floats) -> float:
    """How far each point lies from the line between its neighbours, as a mean ratio. A lost formant counts much."""
    logs = np.log(tracks_hz)
    midway = (logs[:-2] + logs[2:]) / 2
    distances = np.abs(logs[1:-1] - midway)
    return float(np.nan_to_num(distances, nan=0.3).mean())


class Profiles:
    """`samples` are as they were recorded, since intensity is absolute."""

    def __init__(self, samples: Floats, spectrogram: Spectrogram, pitch_search: PitchSearch) -> None:
        self._pitch_search = pitch_search
        self._samples = samples
        self._spectrogram = spectrogram

    def profile(self, query: ProfileQuery, answer: Answer) -> None:
        span = self._on_grid(query.span)
        profile = answer.profile
        profile.SetInParent()
        match query.kind:
            case ProfileQuery.VOICE:
                values = self._voice(span, profile if query.with_tracks else None)
            case ProfileQuery.MORA_PITCH:
                values = self._late_pitch(span)
            case ProfileQuery.FORMANTS:
                values = self._formants(span, self._checked(query.ceiling_hz), profile if query.with_tracks else None)
            case ProfileQuery.NOISE:
                values = self._moments(span)
            case _:
                raise InputError(f"{query.kind} is not a kind of profile")
        profile.values.update(
            {name: value for name, value in values.items() if value is not None and math.isfinite(value)}
        )

    def ceiling(self, query: CeilingQuery, answer: Answer) -> None:
        span = self._on_grid(query.span)
        times_ms = span.start_ms + _PROBING_SHARES * min(span.end_ms - span.start_ms, 200)
        self._spectrogram.steps(Span(start_ms=times_ms[-1], end_ms=times_ms[-1]))
        answer.profile.SetInParent()
        for ceiling_hz in query.ceilings_hz:
            found = resonances_hz(self._spectrogram.samples, times_ms, self._checked(ceiling_hz))
            widths = np.nan_to_num(found[..., 1] / found[..., 0], nan=0.5).mean()
            answer.profile.values[f"{ceiling_hz:.0f}"] = _roughness(found[..., 0]) + 0.25 * widths

    def rival_period(self, query: RivalPeriodQuery, answer: Answer) -> None:
        span = self._on_grid(query.span)
        gains = self._rival_gains.longer if query.is_longer else self._rival_gains.shorter
        medians = (_median(gains[self._frames_around(span, share)]) for share in _PITCH_SHARES.values())
        if found := [gain for gain in medians if gain is not None]:
            answer.value = max(found)

    def _on_grid(self, span: Span) -> Span:
        """So a time that ELAN rounded to the millisecond gives the same values."""
        steps = self._spectrogram.steps(span)
        return Span(start_ms=steps.start * STEP_MS, end_ms=(steps.stop - 1) * STEP_MS)

    @staticmethod
    def _checked(ceiling_hz: float) -> float:
        if not _CEILINGS_HZ[0] <= ceiling_hz <= _CEILINGS_HZ[1]:
            raise InputError(
                "a formant ceiling of {:g} Hz is outside {:g} to {:g} Hz".format(ceiling_hz, *_CEILINGS_HZ)
            )
        return ceiling_hz

    @cached_property
    def _pitch_hz(self) -> Floats:
        return pitch_hz(self._spectrogram.samples, self._pitch_search)

    @cached_property
    def _rival_gains(self) -> RivalGains:
        return rival_gains(self._spectrogram.samples, self._pitch_hz)

    def _frames(self, start_ms: float, end_ms: float) -> slice:
        first = min(round(start_ms / FRAME_MS), len(self._pitch_hz) - 1)
        return slice(first, max(first, round(end_ms / FRAME_MS)) + 1)

    def _frames_around(self, span: Span, share: float) -> slice:
        time_ms = span.start_ms + share * (span.end_ms - span.start_ms)
        return self._frames(max(0, time_ms - FRAME_MS / 2), time_ms + FRAME_MS / 2)

    def _voice(self, span: Span, with_tracks: Profile | None) -> dict[str, float | None]:
        start_ms = span.start_ms
        frames = self._frames(start_ms, span.end_ms)
        pitches_hz = self._pitch_hz[frames]
        is_voiced = ~np.isnan(pitches_hz)
        if with_tracks is not None and is_voiced.any():
            voiced_frames = frames.start + is_voiced.nonzero()[0]
            with_tracks.tracks["f0_hz"].times_ms.extend((voiced_frames * FRAME_MS).tolist())
            with_tracks.tracks["f0_hz"].values.extend(pitches_hz[is_voiced].tolist())
        sound = self._samples[round(start_ms * _SAMPLES_A_MS) : round(span.end_ms * _SAMPLES_A_MS)]
        power = float(sound.var()) if len(sound) else 0.0
        return {
            "intensity_db": 10 * np.log10(power / _HEARING_THRESHOLD_POWER) if power else None,
            "voiced_share": float(is_voiced.mean()),
            **{name: _median(self._pitch_hz[self._frames_around(span, at)]) for name, at in _PITCH_SHARES.items()},
        }

    def _late_pitch(self, span: Span) -> dict[str, float | None]:
        pitches_hz = self._pitch_hz[self._frames((span.start_ms + span.end_ms) / 2, span.end_ms)]
        median_hz = _median(pitches_hz) if np.count_nonzero(~np.isnan(pitches_hz)) > 1 else None
        return {"semitones": median_hz and 12 * np.log2(median_hz / 100)}

    def _formants(self, span: Span, ceiling_hz: float, with_tracks: Profile | None) -> dict[str, float | None]:
        times_ms = span.start_ms + _TRACK_SHARES * (span.end_ms - span.start_ms)
        found_hz = resonances_hz(self._spectrogram.samples, times_ms, ceiling_hz)[..., 0]
        found_hz[found_hz > self._spectrogram.usable_hz[1]] = np.nan
        steadied_hz = np.sort([found_hz[:-2], found_hz[1:-1], found_hz[2:]], axis=0)[1]  # one stray frame gives way
        values: dict[str, float | None] = {"formant_roughness": _roughness(found_hz[1:-1, :2])}
        for number, track_hz in enumerate(steadied_hz.T.tolist(), start=1):
            values |= {f"f{number}{share}_hz": hz for share, hz in zip(_SHARES, track_hz, strict=True)}
            for time_ms, hz in zip(times_ms[1:], track_hz, strict=False):
                if with_tracks is not None and not math.isnan(hz):
                    with_tracks.tracks[f"f{number}_hz"].times_ms.append(time_ms)
                    with_tracks.tracks[f"f{number}_hz"].values.append(hz)
        return values

    def _moments(self, span: Span) -> dict[str, float | None]:
        """Of the mean power spectrum of the middle half."""
        if self._spectrogram.usable_hz[1] < SAMPLE_RATE_HZ / 2:
            raise UnmeasurableError  # most of a fricative's noise lies above a telephone's band
        quarter_ms = (span.end_ms - span.start_ms) / 4
        size = _NOISE_FFT_SAMPLES
        first = round((span.start_ms + quarter_ms) * _SAMPLES_A_MS)
        end = round((span.end_ms - quarter_ms) * _SAMPLES_A_MS)
        # A short phoneme is widened to one window.
        widened_first = min(first, (first + end - size) // 2)
        widened_end = max(end, (first + end + size) // 2)
        sound = self._samples[max(0, widened_first) : widened_end]
        if len(sound) < size:
            raise UnmeasurableError
        frames = np.lib.stride_tricks.sliding_window_view(sound, size)[:: size // 4] * np.hanning(size)
        frequencies_hz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ)
        power = np.square(np.abs(np.fft.rfft(frames))).sum(axis=0) * (frequencies_hz >= _LOWEST_NOISE_HZ)
        if not power.any():
            raise UnmeasurableError
        shares = power / power.sum()
        centre_hz = float(shares @ frequencies_hz)
        variance, third, fourth = (float(shares @ (frequencies_hz - centre_hz) ** order) for order in (2, 3, 4))
        return {
            "centre_of_gravity_hz": centre_hz,
            "spread_hz": variance**0.5,
            "skewness": third / variance**1.5,
            "kurtosis": fourth / variance**2 - 3,
        }
