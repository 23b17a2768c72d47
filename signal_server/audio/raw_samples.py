"""Samples without a container, and WAV files read as such, which need not have ended."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
import soundfile

from signal_server.audio.containers import UNKNOWN_LENGTH, Block, block_frames
from signal_server.features.arrays import Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits, check_format
from sonayomi_wire.v1.audio_pb2 import SampleFormat

_ENCODINGS = {SampleFormat.FLOAT32: ("FLOAT", 4), SampleFormat.INT16: ("PCM_16", 2)}
_WAV_SUBTYPES = {
    (1, 8): "PCM_U8",
    (1, 16): "PCM_16",
    (1, 24): "PCM_24",
    (1, 32): "PCM_32",
    (3, 32): "FLOAT",
    (3, 64): "DOUBLE",
    (6, 8): "ALAW",
    (7, 8): "ULAW",
}
_EXTENSIBLE = 0xFFFE


@dataclass(frozen=True)
class RawFormat:
    subtype: str  # libsndfile's name
    sample_bytes: int
    rate_hz: int
    channels: int
    header_bytes: int = 0
    data_bytes: int | None = None

    def __post_init__(self) -> None:
        check_format(self.rate_hz, self.channels)

    @property
    def frame_bytes(self) -> int:
        return self.sample_bytes * self.channels

    def seconds(self, size: int) -> float:
        return size / self.frame_bytes / self.rate_hz

    def check_whole(self, size: int) -> None:
        if size % self.frame_bytes:
            raise InputError(f"{size} bytes are not a whole number of frames of {self.frame_bytes} bytes")

    def unpack(self, content: bytes) -> Floats:
        """Return frames by channels."""
        layout = {"samplerate": self.rate_hz, "channels": self.channels, "subtype": self.subtype, "endian": "LITTLE"}
        with soundfile.SoundFile(io.BytesIO(content), format="RAW", **layout) as sound:
            return np.asarray(sound.read(dtype="float32", always_2d=True))

    def read(self, file: IO[bytes], limits: Limits) -> Iterator[Block]:
        size = file.seek(0, 2)
        self.check_whole(size)
        limits.check_seconds(self.seconds(size))
        file.seek(0)
        while content := file.read(block_frames(self.rate_hz, self.channels) * self.frame_bytes):
            yield Block(self.unpack(content), self.rate_hz, self.seconds(size))


def stated_format(samples: SampleFormat) -> RawFormat:
    if samples.encoding not in _ENCODINGS:
        raise InputError(f"{samples.encoding} is not an encoding of samples")
    return RawFormat(*_ENCODINGS[samples.encoding], samples.rate_hz, samples.channels or 1)


def wav_format(start: bytes) -> RawFormat | None:
    """None unless these bytes hold the whole header of an uncompressed WAV file."""
    if start[:4] != b"RIFF" or start[8:12] != b"WAVE":
        return None
    position = 12
    description = b""
    while position + 8 <= len(start):
        name, size = struct.unpack_from("<4sI", start, position)
        position += 8
        if name == b"fmt ":
            description = start[position : position + size]
        elif name == b"data" and len(description) >= 16:
            tag, channels, rate_hz, _, _, bits = struct.unpack_from("<HHIIHH", description)
            tag = int.from_bytes(description[24:26], "little") if tag == _EXTENSIBLE else tag
            if (tag, bits) not in _WAV_SUBTYPES:
                return None
            data_bytes = size if 0 < size < UNKNOWN_LENGTH else None
            return RawFormat(_WAV_SUBTYPES[tag, bits], bits // 8, rate_hz, channels, position, data_bytes)
        position += size + size % 2
    return None
