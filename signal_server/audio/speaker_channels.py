"""Finds the channel that each speaker has to themselves, if there is one."""

from collections.abc import Iterable, Sequence

import numpy as np

from signal_server.audio.containers import Block
from signal_server.features.arrays import Floats

MIXED = 0
_FRAME_SECONDS = 0.05
_LEAST_CONTRAST_DB = 6.0  # less is a stereo image of the room, which is better mixed
_LEAST_OVER_FLOOR_DB = 6.0
_LEAST_OTHER_VOICE_DB = 3.0
_FLOOR_QUANTILE = 0.05
_SILENCE = 1e-12

Spans = Sequence[tuple[float, float]]  # in seconds


def frame_powers(blocks: Iterable[Block]) -> tuple[Floats, Floats] | None:
    """Each frame's time, and its power on each channel. None unless there are several channels throughout."""
    times = []
    powers = list[Floats]()
    seconds = 0.0
    for block in blocks:
        if not len(block.channels):
            continue
        count = block.channels.shape[1]
        size = round(_FRAME_SECONDS * block.rate_hz)
        if count == 1 or (powers and count != powers[0].shape[1]):
            return None
        whole = block.channels[: len(block.channels) // size * size]
        powers.append(np.nan_to_num(whole.reshape(-1, size, count).var(axis=1, dtype=np.float64)))
        times.append(seconds + (np.arange(len(powers[-1])) + 0.5) * size / block.rate_hz)
        seconds += len(block.channels) / block.rate_hz
    return (np.concatenate(times), np.concatenate(powers)) if sum(map(len, times)) else None


def find_channels(blocks: Iterable[Block], speakers: Sequence[Spans]) -> list[int]:
    """For each speaker a channel, counted from 1, or `MIXED`.

    A speaker's channel is louder in their turns than in the others' turns, by more than any other channel is. So it
    does not matter how each microphone's gain was set. A lone speaker has a channel only if another is clearly louder
    while they are silent, since their turns may be those of several people.
    """
    if not speakers or (frames := frame_powers(blocks)) is None:
        return [MIXED] * len(speakers)
    times, powers = frames
    speaks = np.zeros((len(speakers), len(times)), dtype=bool)
    for flags, spans in zip(speaks, speakers, strict=True):
        for first, end in np.searchsorted(times, np.reshape(spans, (-1, 2))):
            flags[first:end] = True
    voices = speaks.sum(axis=0)
    floors_db = 10 * np.log10(np.quantile(powers, _FLOOR_QUANTILE, axis=0) + _SILENCE)

    def levels_db(*choices: np.ndarray) -> Floats:
        """Over the first choice of frames that has any."""
        chosen = next((powers[flags] for flags in choices if flags.any()), powers)
        return np.asarray(10 * np.log10(chosen.mean(axis=0) + _SILENCE))

    def channel_of(flags: np.ndarray) -> int:
        own_db = levels_db(flags & (voices == 1), flags)
        is_alone = len(speakers) == 1
        others_db = levels_db(~flags) if is_alone else levels_db(~flags & (voices > 0), voices > 1)
        contrasts_db = own_db - others_db
        if is_alone and not contrasts_db.min() < -_LEAST_OTHER_VOICE_DB < 0 < contrasts_db.max():
            return MIXED
        best = int(np.where(own_db > floors_db + _LEAST_OVER_FLOOR_DB, contrasts_db, -np.inf).argmax())
        return best + 1 if contrasts_db[best] - contrasts_db.min() >= _LEAST_CONTRAST_DB else MIXED

    return [channel_of(flags) for flags in speaks]
