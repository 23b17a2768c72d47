"""Turns down what leaks into a speaker's channel from the others' channels, so that the network hears one voice."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from signal_server.audio.speaker_channels import Spans
from signal_server.audio.spool import Spool
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats

_HOP_SAMPLES = 256
_WINDOW = np.sin(np.pi * (np.arange(2 * _HOP_SAMPLES, dtype=np.float32) + 0.5) / (2 * _HOP_SAMPLES))
_STUDIED_SAMPLES = SAMPLE_RATE_HZ // 2  # in one piece
_FEWEST_STUDIED_PIECES = 2
_MOST_STUDIED_PIECES = 80
_TURN_MARGIN_SECONDS = 0.25
_LOUD_QUANTILE = 0.75
_FAINTEST_LEAK_DB = -25.0  # against the channel's own speech: the network takes a fainter voice for background
_ECHO_DECAY = 0.5  # of power in one hop, as in a room that rings for 0.3 s
_ECHO_HOPS = 8
_LEAK_MARGIN = 3.0  # a bin's leak varies about its usual share
_LEAST_GAIN = 0.03
_SILENCE = 1e-12


def _spectra(samples: Floats) -> np.ndarray:
    return np.fft.rfft(sliding_window_view(samples, len(_WINDOW))[::_HOP_SAMPLES] * _WINDOW)


def _powers(spectra: np.ndarray) -> Floats:
    return np.asarray(spectra.real**2 + spectra.imag**2 + _SILENCE)


def _pieces_alone(own: Spans, others: Spans, samples: int) -> list[int]:
    """Where some pieces start that lie inside these turns and clear of the others, from all over the recording."""
    pieces_a_second = SAMPLE_RATE_HZ / _STUDIED_SAMPLES
    is_alone = np.zeros(samples // _STUDIED_SAMPLES, dtype=bool)
    for start, end in own:
        is_alone[round(start * pieces_a_second) : round(end * pieces_a_second)] = True
    for start, end in others:
        first = max(0, int((start - _TURN_MARGIN_SECONDS) * pieces_a_second))
        is_alone[first : int((end + _TURN_MARGIN_SECONDS) * pieces_a_second) + 1] = False
    starts = np.flatnonzero(is_alone) * _STUDIED_SAMPLES
    return [int(start) for start in starts[:: 1 + len(starts) // _MOST_STUDIED_PIECES]]


def _powers_in(sound: Spool, starts: Iterable[int]) -> Floats:
    return np.concatenate([_powers(_spectra(sound.read(start, start + _STUDIED_SAMPLES))) for start in starts])


def _leaked_shares(source: Floats, into: Floats) -> Floats:
    """For each bin, over the frames in which the source is loud there."""
    loudest = np.argsort(source, axis=0)[int(_LOUD_QUANTILE * len(source)) :]
    return np.asarray(np.median(np.take_along_axis(into / source, loudest, axis=0), axis=0))


def _with_echoes(powers: Floats) -> Floats:
    ringing = powers.copy()
    for hops in range(1, _ECHO_HOPS + 1):
        np.maximum(ringing[hops:], _ECHO_DECAY**hops * powers[:-hops], out=ringing[hops:])
    return ringing


def _padded(sound: Spool, first: int, end: int) -> Floats:
    samples = sound.read(max(0, first), end)
    before = max(0, -first)
    return np.pad(samples, (before, end - first - before - len(samples)))


class OwnVoice:
    """One channel. `leaks` has each other channel that is heard in it, with the share of its power in each bin."""

    def __init__(self, sound: Spool, leaks: Sequence[tuple[Spool, Floats]] = ()) -> None:
        self._sound = sound
        self._leaks = leaks

    def __len__(self) -> int:
        return len(self._sound)

    def read(self, first: int, end: int) -> Floats:
        """Each bin of each frame is turned down as far as the leaks account for it."""
        if not self._leaks:
            return self._sound.read(first, end)
        lead = (_ECHO_HOPS + 1) * _HOP_SAMPLES
        reach = (first - lead, end + len(_WINDOW))
        spectra = _spectra(_padded(self._sound, *reach))
        leaked = sum(shares * _with_echoes(_powers(_spectra(_padded(other, *reach)))) for other, shares in self._leaks)
        gains = np.maximum(_LEAST_GAIN, 1 / (1 + _LEAK_MARGIN * leaked / _powers(spectra)))
        frames = np.fft.irfft(spectra * gains) * _WINDOW
        samples = (frames[:-1, _HOP_SAMPLES:] + frames[1:, :_HOP_SAMPLES]).ravel()
        return np.asarray(samples[lead - _HOP_SAMPLES :][: end - first], dtype=np.float32)


def own_voices(sounds: Mapping[int, Spool], turns: Mapping[int, Spans]) -> dict[int, OwnVoice]:
    """By channel. `turns` are those on each channel that some speaker has to themselves.

    A leak is measured where its source speaks alone. A channel with none, or with a faint one, stays as it is.
    """
    leaks: dict[int, list[tuple[Spool, Floats]]] = {channel: [] for channel in sounds}
    for source, into in permutations(turns, 2):
        samples = min(len(sounds[source]), len(sounds[into]))
        alone = _pieces_alone(turns[source], turns[into], samples)
        own = _pieces_alone(turns[into], (), samples)
        if len(alone) < _FEWEST_STUDIED_PIECES or not own:
            continue
        theirs = _powers_in(sounds[source], alone)
        shares = _leaked_shares(theirs, _powers_in(sounds[into], alone))
        leak_db = 10 * np.log10(theirs.mean(axis=0) @ shares / _powers_in(sounds[into], own).mean(axis=0).sum())
        if leak_db > _FAINTEST_LEAK_DB:
            leaks[into].append((sounds[source], shares))
    return {channel: OwnVoice(sound, leaks[channel]) for channel, sound in sounds.items()}
