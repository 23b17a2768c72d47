"""Between whole messages and the pieces in which streams carry them."""

from collections.abc import Iterable, Iterator

from sonayomi_wire.connecting import PIECE_BYTES
from sonayomi_wire.joining import joined_fields
from sonayomi_wire.v1.audio_pb2 import Audio, SampleFormat, Upload
from sonayomi_wire.v1.recognizer_pb2 import Hypothesis, Reading


def as_upload(audio: Audio) -> tuple[Upload, bytes]:
    if audio.WhichOneof("form") != "samples":
        content = audio.file_content
        form = None
    else:
        content = audio.samples.float32
        form = SampleFormat(rate_hz=audio.samples.rate_hz, channels=audio.samples.channels)
    return Upload(samples=form, channel=audio.channel, total_bytes=len(content)), content


def in_pieces(content: bytes | memoryview) -> Iterator[bytes]:
    return (bytes(content[first : first + PIECE_BYTES]) for first in range(0, len(content), PIECE_BYTES))


def joined(parts: Iterable[Reading]) -> Reading:
    return Reading(**joined_fields(list(parts), Hypothesis))
