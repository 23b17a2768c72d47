"""A recording's samples, for the eye and the ear: one channel at the rate that the recogniser reads."""

import io

import numpy as np
import soundfile
import soxr

from signal_server.audio.channels import chosen, mixed
from signal_server.audio.containers import read_file
from signal_server.audio.raw_samples import stated_format
from signal_server.audio.spool import spooled_file
from signal_server.frames.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi.transport import uploads
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits

_PEAK = 0.9


def load_samples(source: uploads.Source) -> Floats:
    """Scaled to one peak level, and otherwise as recorded: nothing is mended or declipped."""
    (upload, pieces), parts, resampler = uploads.whole(source), [], None
    with spooled_file() as file:
        for piece in pieces:
            file.write(piece)
        read = stated_format(upload.samples).read if upload.HasField("samples") else read_file
        for channels, rate_hz, _ in read(file, Limits()):
            if len(channels):
                resampler = resampler or soxr.ResampleStream(rate_hz, SAMPLE_RATE_HZ, 1)
                parts.append(resampler.resample_chunk(np.ascontiguousarray(mixed(chosen(channels, upload.channel)))))
    if resampler is None:
        raise InputError("the audio has no samples")
    samples = np.concatenate([*parts, resampler.resample_chunk(np.zeros(0, dtype=np.float32), last=True)])
    samples *= _PEAK / max(float(np.abs(samples).max(initial=0)), 1e-9)
    return samples


def as_wav(samples: Floats) -> bytes:
    soundfile.write(file := io.BytesIO(), samples, SAMPLE_RATE_HZ, "PCM_16", format="WAV")
    return file.getvalue()
