"""All that figures and the viewer may use of the signal server: a recording's samples, for the eye and the ear."""

import io
from collections.abc import Iterable

import numpy as np
import soundfile

from signal_server.audio.channels import chosen, mixed
from signal_server.audio.containers import read_file
from signal_server.audio.raw_samples import stated_format
from signal_server.audio.resampling import Resampler
from signal_server.audio.spool import spooled_file
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits
from sonayomi_wire.v1.audio_pb2 import Upload

__all__ = ["SAMPLE_RATE_HZ", "Floats", "as_wav", "samples_as_recorded"]

_PEAK = 0.9


def samples_as_recorded(upload: Upload, pieces: Iterable[bytes]) -> Floats:
    """One channel at the recogniser's rate, scaled to one peak level. Nothing is mended or declipped."""
    read = stated_format(upload.samples).read if upload.HasField("samples") else read_file
    blocks = []
    resampler = Resampler()
    with spooled_file() as file:
        for piece in pieces:
            file.write(piece)
        for block in read(file, Limits()):
            if len(block.channels):
                mono = np.ascontiguousarray(mixed(chosen(block.channels, upload.channel)))
                blocks.append(resampler.add(mono, block.rate_hz))
    if not blocks:
        raise InputError("the audio has no samples")
    samples = np.concatenate([*blocks, resampler.finish()])
    peak = float(np.abs(samples).max(initial=0))
    samples *= _PEAK / max(peak, 1e-9)
    return samples


def as_wav(samples: Floats) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, samples, SAMPLE_RATE_HZ, "PCM_16", format="WAV")
    return file.getvalue()
