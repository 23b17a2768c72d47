"""Takes in an upload's pieces. Live audio is passed on as it comes, and a file when it is whole."""

from collections.abc import Iterator, Sequence
from itertools import tee

from signal_server.audio.containers import Block, read_file
from signal_server.audio.decoding import Decoded, decode
from signal_server.audio.live import LiveAudio
from signal_server.audio.raw_samples import stated_format, wav_format
from signal_server.audio.spool import append_to, spooled_file
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits
from sonayomi_wire.v1.audio_pb2 import Upload

_LONGEST_HEADER_BYTES = 1 << 16


class Intake:
    def __init__(self, upload: Upload, limits: Limits) -> None:
        self._upload = upload
        self._limits = limits
        self._form = stated_format(upload.samples) if upload.HasField("samples") else None
        self._check_size(upload.total_bytes)
        self._file = spooled_file()
        self._size = 0
        self._live = LiveAudio(self._form, limits, channel=upload.channel) if upload.live and self._form else None

    @property
    def is_live(self) -> bool:
        return self._live is not None

    def add(self, content: bytes) -> list[Decoded]:
        """Return the stretches that these bytes settle."""
        may_end_header = self._upload.live and self._size < _LONGEST_HEADER_BYTES
        self._size += len(content)
        self._check_size(self._size)
        if self._size > self._upload.total_bytes > 0:
            raise InputError(f"more audio came than the {self._upload.total_bytes} bytes that were announced")
        if self._live is None:
            append_to(self._file, content)
            self._file.seek(0)
            if not (may_end_header and (form := wav_format(self._file.read(_LONGEST_HEADER_BYTES)))):
                return []
            self._live = LiveAudio(form, self._limits, channel=self._upload.channel)
            self._file.seek(form.header_bytes)
            content = self._file.read()
        return list(self._live.add(content))

    def blocks(self) -> Iterator[Block]:
        """All that came, from its start. It can be read more than once."""
        self._check_whole()
        return (self._form.read if self._form else read_file)(self._file, self._limits)

    def by_channel(self, channels: Sequence[int]) -> Iterator[tuple[Decoded, ...]]:
        """Each block as each of these channels has it, from one pass over the file."""
        copies = zip(channels, tee(self.blocks(), len(channels)), strict=True)
        return zip(*(decode(blocks, self._limits, channel=channel) for channel, blocks in copies), strict=True)

    def finish(self) -> Iterator[Decoded]:
        """The last stretch of live audio, or else all of the blocks."""
        if self._live:
            self._check_whole()
            return iter([self._live.finish()])
        return decode(self.blocks(), self._limits, channel=self._upload.channel)

    def close(self) -> None:
        self._file.close()

    def _check_whole(self) -> None:
        if self._size < self._upload.total_bytes:
            raise InputError(f"the audio is truncated: {self._size} of {self._upload.total_bytes} bytes came")

    def _check_size(self, size: int) -> None:
        self._limits.check_bytes(size)
        self._limits.check_seconds(self._form.seconds(size) if self._form else 0.0)
