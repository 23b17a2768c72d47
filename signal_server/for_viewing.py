"""All that figures and the viewer may use of the signal server: a recording's samples, for the eye and the ear."""

import io
from collections.abc import Iterable

import numpy as np
import soundfile
import soxr

from signal_server.audio.channels import chosen, mixed
from signal_server.audio.containers import read_file
from signal_server.audio.raw_samples import stated_format
from signal_server.audio.spool import spooled_file
from signal_server.frames.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits
from sonayomi_wire.v1.audio_pb2 import Upload

__all__ = ["SAMPLE_RATE_HZ", "Floats", "as_wav", "samples_as_recorded"]

_PEAK = 0.9


def samples_as_recorded(upload: Upload, pieces: Iterable[bytes]) -> Floats:
    """One channel at the recogniser's rate, scaled to one peak level. Nothing is mended or declipped."""
    read = stated_format(upload.samples).read if upload.HasField("samples") else read_file
    blocks, resampler = [], None
    with spooled_file() as file:
        for piece in pieces:
            file.write(piece)
        for channels, rate_hz, _ in read(file, Limits()):
            if len(channels):
                resampler = resampler or soxr.ResampleStream(rate_hz, SAMPLE_RATE_HZ, 1)
                mono = np.ascontiguousarray(mixed(chosen(channels, upload.channel)))
                blocks.append(resampler.resample_chunk(mono))
    if resampler is None:
        raise InputError("the audio has no samples")
    tail = resampler.resample_chunk(np.zeros(0, dtype=np.float32), last=True)
    samples = np.concatenate([*blocks, tail])
    peak = float(np.abs(samples).max(initial=0))
    samples *= _PEAK / max(peak, 1e-9)
    return samples


def as_wav(samples: Floats) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, samples, SAMPLE_RATE_HZ, "PCM_16", format="WAV")
    return file.getvalue()
