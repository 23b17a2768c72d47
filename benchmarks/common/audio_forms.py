"""Copies of clean 16 kHz speech in the forms that people really have. Each function returns a file's bytes."""

import io
from collections.abc import Callable

import av
import numpy as np
import soundfile
import soxr
from scipy import signal

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats


def encode(samples: Floats, rate_hz: int, file_format: str = "WAV", subtype: str | None = None) -> bytes:
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate_hz, subtype, format=file_format)
    return buffer.getvalue()


def encode_with_ffmpeg(samples: Floats, rate_hz: int, container_name: str, codec: str) -> bytes:
    buffer = io.BytesIO()
    with av.open(buffer, "w", format=container_name) as container:
        stream = container.add_stream(codec, rate=48000, layout="mono")
        assert isinstance(stream, av.AudioStream)
        frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), format="fltp", layout="mono")
        frame.sample_rate = rate_hz
        frame.pts = 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return buffer.getvalue()


def _telephone(samples: Floats) -> bytes:
    band = signal.butter(4, (300, 3400), "bandpass", fs=SAMPLE_RATE_HZ, output="sos")
    return encode(soxr.resample(signal.sosfilt(band, samples), SAMPLE_RATE_HZ, 8000), 8000, "WAV", "ULAW")


def _wav(samples: Floats, subtype: str | None = None) -> bytes:
    return encode(samples, SAMPLE_RATE_HZ, "WAV", subtype)


def _mp3(samples: Floats) -> bytes:
    return encode(soxr.resample(samples, SAMPLE_RATE_HZ, 44100), 44100, "MP3")


def _overdriven(samples: Floats, gain: int) -> bytes:
    louder = gain * samples / np.abs(samples).max()
    return _wav(np.clip(louder, -1, 1))


FORMS: dict[str, Callable[[Floats], bytes]] = {
    "Clean": _wav,
    "Telephone: 300 to 3,400 Hz, µ-law at 8 kHz": _telephone,
    "8-bit WAV": lambda samples: _wav(samples, "PCM_U8"),
    "µ-law WAV": lambda samples: _wav(samples, "ULAW"),
    "MP3 at 44.1 kHz": _mp3,
    "M4A": lambda samples: encode_with_ffmpeg(samples, SAMPLE_RATE_HZ, "mp4", "aac"),
    "WebM": lambda samples: encode_with_ffmpeg(samples, SAMPLE_RATE_HZ, "webm", "libopus"),
    "40 dB quieter": lambda samples: _wav(samples / 100),
    "Clipped at half the peak": lambda samples: _overdriven(samples, gain=2),
    "Clipped at a quarter of the peak": lambda samples: _overdriven(samples, gain=4),
    "DC offset, and 2 s of digital silence around": lambda samples: _wav(np.pad(samples / 2 + 0.2, 2 * SAMPLE_RATE_HZ)),
    "Stereo in antiphase": lambda samples: _wav(np.stack([samples, -samples], axis=1)),
}
