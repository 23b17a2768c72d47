"""From blocks of a recording to one channel of samples at the analysis rate."""

import io
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from signal_server.audio.channels import chosen, mixed
from signal_server.audio.containers import Block, read_file
from signal_server.audio.damage import Damage, mend
from signal_server.audio.declipping import declip
from signal_server.audio.resampling import Resampler
from signal_server.features.arrays import Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits

_HIGHEST_PEAK = 1e12  # above any scale of integers, and safe to square


class Decoded(NamedTuple):
    samples: Floats
    damage: list[Damage]  # timed from the start of the recording
    expected_seconds: float = 0.0


def decode(blocks: Iterable[Block], limits: Limits, *, channel: int = 0) -> Iterator[Decoded]:
    seconds = 0.0
    resampler = Resampler()
    loss: Damage | None = None  # it may go on in the next block
    for channels, rate_hz, expected_seconds, is_lost in blocks:
        end_seconds = seconds + len(channels) / rate_hz
        limits.check_seconds(end_seconds)
        if is_lost:
            loss = Damage(loss.start_seconds if loss else seconds, end_seconds, is_restored=False)
        if not len(channels):
            continue
        samples, damage = one_channel(channels, rate_hz, channel=channel, start_seconds=seconds)
        if loss and not is_lost:
            damage = [loss, *damage]
            loss = None
        seconds = end_seconds
        yield Decoded(resampler.add(samples, rate_hz), damage, expected_seconds)
    check_long_enough(seconds)
    samples = resampler.finish()
    if len(samples) or loss:
        yield Decoded(samples, [loss] if loss else [], seconds)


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
