"""From blocks of a recording to one channel of samples at the analysis rate."""

import io
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import soxr

from signal_server.audio.channels import chosen, mixed
from signal_server.audio.containers import Block, read_file
from signal_server.audio.damage import Damage, mend
from signal_server.audio.declipping import declip
from signal_server.frames.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits

_HIGHEST_PEAK = 1e12  # above any scale of integers, and safe to square


class Decoded(NamedTuple):
    samples: Floats
    damage: list[Damage]  # timed from the start of the recording
    expected_seconds: float = 0.0


def decode(blocks: Iterable[Block], limits: Limits, *, channel: int = 0) -> Iterator[Decoded]:
    seconds, resampler = 0.0, None
    for channels, rate_hz, expected_seconds in blocks:
        if not len(channels):
            continue
        limits.check_seconds(seconds + len(channels) / rate_hz)
        samples, damage = one_channel(channels, rate_hz, channel=channel, start_seconds=seconds)
        if rate_hz != SAMPLE_RATE_HZ:
            resampler = resampler or soxr.ResampleStream(rate_hz, SAMPLE_RATE_HZ, 1)
            samples = resampler.resample_chunk(samples)
        seconds += len(channels) / rate_hz
        yield Decoded(samples, damage, expected_seconds)
    check_long_enough(seconds)
    if resampler:
        yield Decoded(resampler.resample_chunk(np.zeros(0, dtype=np.float32), last=True), [], seconds)


def decode_file(content: bytes) -> Floats:
    return np.concatenate([each.samples for each in decode(read_file(io.BytesIO(content), Limits()), Limits())])


def check_long_enough(seconds: float) -> None:
    if seconds < 0.01:
        raise InputError("the audio is shorter than 10 ms" if seconds else "the audio has no samples")


def one_channel(channels: Floats, rate_hz: int, *, channel: int, start_seconds: float) -> tuple[Floats, list[Damage]]:
    """Choose or mix, mend and declip, at the recording's own rate."""
    channels = chosen(channels, channel)
    scale = max(1.0, float(channels.max()), -float(channels.min()))
    samples = np.require(mixed(channels / scale if scale > 1 else channels), np.float32, ["W", "C"])
    damage = [Damage(start_seconds + start, start_seconds + end, kind) for start, end, kind in mend(samples, rate_hz)]
    declip(samples, rate_hz)
    samples -= samples.mean()
    samples *= min(scale, _HIGHEST_PEAK)  # or each block would have a level of its own
    return samples, damage
