"""Changes how long a stretch of speech lasts, or what excites its vocal tract, and keeps the rest."""

from collections.abc import Sequence

import numpy as np
import torch
from scipy import ndimage

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats

_GRAIN_SAMPLES = 480
_GRAIN_HOP = _GRAIN_SAMPLES // 2
_GRAIN_WINDOW = np.hanning(_GRAIN_SAMPLES + 1)[:-1].astype(np.float32)
_SEARCH_SAMPLES = 110  # to each side, which covers a period of a low voice

_FFT_SAMPLES = 512
_FFT_HOP = 128
_FFT_WINDOW = torch.hann_window(_FFT_SAMPLES)
_HARMONIC_SPACING_BINS = 3.0  # smoothing over this hides the harmonics and keeps the formants


def time_warped(samples: Floats, old_seconds: Sequence[float], new_seconds: Sequence[float]) -> Floats:
    """Move each old time to its new one, at the same pitch.

    After Verhelst and Roelands, "An overlap-add technique based on waveform similarity (WSOLA)".
    """
    length = round(new_seconds[-1] * SAMPLE_RATE_HZ)
    centres = np.arange(0, length + _GRAIN_HOP, _GRAIN_HOP)
    margin = _GRAIN_SAMPLES + _SEARCH_SAMPLES
    padded = np.pad(samples, (margin, 2 * margin))
    wanted = np.interp(centres / SAMPLE_RATE_HZ, new_seconds, old_seconds) * SAMPLE_RATE_HZ
    starts = np.minimum(wanted.astype(int), len(samples)) + margin - _GRAIN_HOP
    warped = np.zeros(len(centres) * _GRAIN_HOP + _GRAIN_SAMPLES, dtype=np.float32)
    continuation = starts[0]
    for centre, start in zip(centres, starts, strict=True):
        if abs(continuation - start) > _SEARCH_SAMPLES // 2:
            searched = padded[start - _SEARCH_SAMPLES : start + _SEARCH_SAMPLES + _GRAIN_SAMPLES]
            likeness = np.correlate(searched, padded[continuation : continuation + _GRAIN_SAMPLES] * _GRAIN_WINDOW)
            continuation = start - _SEARCH_SAMPLES + int(likeness.argmax())
        warped[centre : centre + _GRAIN_SAMPLES] += padded[continuation : continuation + _GRAIN_SAMPLES] * _GRAIN_WINDOW
        continuation += _GRAIN_HOP
    return warped[_GRAIN_HOP : _GRAIN_HOP + length]


def _spectra(samples: Floats) -> torch.Tensor:
    waveform = torch.tensor(samples, dtype=torch.float32)
    return torch.stft(waveform, _FFT_SAMPLES, _FFT_HOP, window=_FFT_WINDOW, pad_mode="constant", return_complex=True)


def with_source(samples: Floats, source: Floats) -> Floats:
    """The vocal tract of `samples`, excited by a `source` whose spectrum is flat, at about the same level."""
    power = _spectra(samples).abs().square().numpy()
    smooth = ndimage.gaussian_filter(power, (_HARMONIC_SPACING_BINS, 0.7))
    cepstrum = torch.fft.irfft(torch.from_numpy(smooth + 1e-12).log() / 2, dim=0)
    # With minimum phase the tract rings after each pulse, as a real one does, and not before it.
    cepstrum[1 : _FFT_SAMPLES // 2] *= 2
    cepstrum[_FFT_SAMPLES // 2 + 1 :] = 0
    excited = _spectra(source) * torch.fft.rfft(cepstrum, dim=0).exp()
    result = torch.istft(excited, _FFT_SAMPLES, _FFT_HOP, window=_FFT_WINDOW, length=len(samples)).numpy()
    return np.asarray(result * (samples.std() / (result.std() + 1e-12)), dtype=np.float32)


def pulses(pitches_hz: Floats, random: np.random.Generator, *, jitter: float) -> Floats:
    """A glottal source with a pitch for each sample. `jitter` is the share by which periods and pulses vary."""
    source = np.zeros(len(pitches_hz), dtype=np.float32)
    place = 0.0
    while place < len(source):
        source[int(place)] = np.exp(random.normal(0, jitter))
        place += SAMPLE_RATE_HZ / pitches_hz[int(place)] * np.exp(random.normal(0, jitter))
    return np.asarray(source / (source.std() + 1e-12))
