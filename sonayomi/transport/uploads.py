"""From a file, an array or a pipe to the pieces that go to the recogniser."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from sonayomi_wire.chunking import in_pieces
from sonayomi_wire.connecting import PIECE_BYTES
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import MOST_CHANNELS
from sonayomi_wire.v1.audio_pb2 import SampleFormat, Upload

if TYPE_CHECKING:
    from numpy.typing import NDArray

PathLike: TypeAlias = str | os.PathLike[str]
AudioLike: TypeAlias = "PathLike | bytes | NDArray[Any]"


class Source(NamedTuple):
    """A recording as the caller gave it."""

    audio: AudioLike
    sample_rate_hz: int | None = None
    channel: int | None = None


class Outgoing(NamedTuple):
    upload: Upload
    pieces: Iterable[bytes]


def whole(source: Source) -> Outgoing:
    audio, sample_rate_hz, channel = source
    if not isinstance(audio, str | os.PathLike | bytes):
        form, content = _samples(audio, sample_rate_hz)
        upload = Upload(samples=form, channel=checked_channel(channel), total_bytes=len(content))
        return Outgoing(upload, in_pieces(content))
    if sample_rate_hz is not None:
        raise InputError("a file has its own sample rate: give sample_rate_hz only with an array")
    upload = Upload(channel=checked_channel(channel))
    if isinstance(audio, bytes):
        upload.total_bytes = len(audio)
        return Outgoing(upload, in_pieces(audio))
    try:
        upload.total_bytes = Path(audio).stat().st_size
    except OSError as error:
        raise InputError(error.strerror) from error
    return Outgoing(upload, _read(Path(audio)))


def live(pieces: Iterable[bytes], sample_rate_hz: int | None, channels: int, channel: int | None) -> Outgoing:
    upload = Upload(live=True, channel=checked_channel(channel))
    if sample_rate_hz is not None:
        if not (0 < sample_rate_hz < 1 << 31 and 0 < channels <= MOST_CHANNELS):
            raise InputError(f"{channels} channels at {sample_rate_hz} Hz are not a form of audio")
        upload.samples.CopyFrom(SampleFormat(encoding=SampleFormat.INT16, rate_hz=sample_rate_hz, channels=channels))
    return Outgoing(upload, (part for piece in pieces for part in in_pieces(memoryview(piece).cast("B"))))


def checked_channel(channel: int | None) -> int:
    if channel is not None and not 1 <= channel <= MOST_CHANNELS:
        raise InputError(f"there is no channel {channel}: they count from 1")
    return channel or 0


def _read(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            while piece := file.read(PIECE_BYTES):
                yield piece
    except OSError as error:
        raise InputError(error.strerror) from error


def _samples(audio: "NDArray[Any]", sample_rate_hz: int | None) -> tuple[SampleFormat, memoryview]:
    import numpy as np  # here, so that the command line starts without it

    if sample_rate_hz is None or not 0 < sample_rate_hz < 1 << 31:
        raise InputError("an array of samples needs its sample_rate_hz")
    array = np.asarray(audio)
    has_audio_shape = array.ndim == 1 or (array.ndim == 2 and min(array.shape) <= MOST_CHANNELS)
    if array.dtype.kind not in "fiu" or not has_audio_shape:
        raise InputError(f"an array of {array.dtype} with the shape {array.shape} is not audio samples")
    frames = array[:, None] if array.ndim == 1 else array
    if array.ndim == 2 and array.shape[0] < array.shape[1]:  # the longer side is time
        frames = array.T
    interleaved = np.ascontiguousarray(frames, dtype="<f4").reshape(-1)
    content = interleaved.view(np.uint8).data
    return SampleFormat(rate_hz=int(sample_rate_hz), channels=frames.shape[1]), content
