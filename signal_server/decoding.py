"""From a request's audio to one channel of samples at the analysis rate."""

from typing import NamedTuple

import numpy as np
import soxr

from signal_server.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.audio_files import read_file
from signal_server.damage import Damage, mend
from signal_server.declipping import declip
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Audio, Samples

_RATES_HZ = range(4_000, 384_001)


class Decoded(NamedTuple):
    samples: Floats
    damage: list[Damage]


def decode(audio: Audio) -> Decoded:
    if audio.WhichOneof("form") == "samples":
        channels, rate_hz = _unpack(audio.samples), audio.samples.rate_hz
    else:
        channels, rate_hz = read_file(audio.file_content)
    if audio.channel > channels.shape[1]:
        raise InputError(f"there is no channel {audio.channel}: the audio has {channels.shape[1]}")
    return _prepare(channels[:, [audio.channel - 1]] if audio.channel else channels, rate_hz)


def _unpack(samples: Samples) -> Floats:
    channels = samples.channels or 1
    if len(samples.float32) % (4 * channels):
        raise InputError(f"{len(samples.float32)} bytes are not a whole number of {channels}-channel float32 frames")
    return np.frombuffer(samples.float32, dtype="<f4").reshape(-1, channels)


def _prepare(channels: Floats, rate_hz: int) -> Decoded:
    if rate_hz not in _RATES_HZ:
        raise InputError(f"a sample rate of {rate_hz} Hz is outside {_RATES_HZ[0]} to {_RATES_HZ[-1]} Hz")
    if len(channels) * 100 < rate_hz:
        raise InputError("the audio is shorter than 10 ms" if len(channels) else "the audio has no samples")
    if not np.isfinite(channels).all():
        raise InputError("the audio has samples that are not finite numbers")
    peak = max(float(channels.max()), -float(channels.min()))
    samples = np.require(_mix(channels / peak if peak > 1 else channels), requirements=["W", "C"])
    damage = mend(samples, rate_hz)
    declip(samples, rate_hz)
    samples -= samples.mean()
    return Decoded(samples if rate_hz == SAMPLE_RATE_HZ else soxr.resample(samples, rate_hz, SAMPLE_RATE_HZ), damage)


def _mix(channels: Floats) -> Floats:
    """Average the channels, first turning over any that would cancel the loudest."""
    if channels.shape[1] == 1:
        return channels[:, 0]
    covariance = np.cov(channels, rowvar=False, dtype=np.float32)
    signs = np.where(covariance[covariance.diagonal().argmax()] < 0, -1, 1).astype(np.float32)
    return np.asarray(channels @ signs / len(signs))
