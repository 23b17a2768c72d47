"""Reads an audio file a block at a time. Its format is told from its content."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, NamedTuple

import numpy as np
import soundfile

from signal_server.frames.arrays import Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits, check_format

UNKNOWN_LENGTH = 0x7FFF0000  # and above: what a program that writes to a pipe puts in the header
_BLOCK_SECONDS = 30
_MOST_BLOCK_VALUES = 1 << 22
# libsndfile would try anything else as a file whose header is in another file beside it.
_SNDFILE_MAGIC = re.compile(rb"RIFF|RIFX|RF64|riff|fLaC|OggS|ID3|FORM|\.snd|dns\.|caff|NIST|\xff[\xe0-\xff]")
_NOT_AUDIO = "not audio in a known format (WAV, FLAC, MP3, Ogg, M4A, WebM, AIFF or NIST SPHERE)"
_SHORT_DATA_CHUNK = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_HEADER_BYTES = 1024
_OGG_HEADER_BYTES = 27
_OGG_END_OF_STREAM = 4
_CODEC_DELAY_SECONDS = 0.2


class Block(NamedTuple):
    channels: Floats  # frames by channels
    rate_hz: int
    expected_seconds: float = 0.0  # of the whole recording, if its header says


class _Forgiving:
    """A damaged header can send libsndfile to an impossible position, and an exception cannot pass through it."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.read, self.tell = file, file.read, file.tell

    def seek(self, offset: int, whence: int = 0) -> None:
        with suppress(ValueError, OSError, OverflowError):
            self._file.seek(offset, whence)


def block_frames(rate_hz: int, channels: int) -> int:
    return min(_BLOCK_SECONDS * rate_hz, _MOST_BLOCK_VALUES // channels)


def read_file(file: IO[bytes], limits: Limits) -> Iterator[Block]:
    """That a file is truncated shows only after its last block."""
    if not (header := _read_at(file, 0, _HEADER_BYTES)):
        raise InputError("the file is empty")
    file.seek(0)
    if header[4:8] == b"ftyp":
        return _read_with_ffmpeg(file, "mp4", limits)
    if header.startswith(b"\x1a\x45\xdf\xa3"):
        return _read_with_ffmpeg(file, "matroska", limits)
    if header[:2] in (b"\xff\xf1", b"\xff\xf9"):
        return _read_with_ffmpeg(file, "aac", limits)
    if header.startswith(b"NIST_1A") and b"shorten" in header:
        raise InputError("this NIST SPHERE file is compressed with shorten; convert it with sph2pipe")
    if not _SNDFILE_MAGIC.match(header) or (header.startswith(b"RIFF") and header[8:12] not in b"WAVE"):
        raise InputError(_NOT_AUDIO)
    return _read_with_sndfile(file, limits)


def _read_at(file: IO[bytes], position: int, size: int) -> bytes:
    file.seek(position)
    return file.read(size)


def _read_with_sndfile(file: IO[bytes], limits: Limits) -> Iterator[Block]:
    frames_read = 0
    try:
        with soundfile.SoundFile(_Forgiving(file), "r") as sound:
            rate_hz = sound.samplerate
            check_format(rate_hz, sound.channels)
            limits.check_seconds(expected_seconds := sound.frames / rate_hz if sound.frames < 1 << 62 else 0.0)
            # Until one comes short, because a damaged header can claim any length.
            size = length = block_frames(rate_hz, sound.channels)
            while length == size:
                channels = sound.read(size, dtype="float32", always_2d=True)
                frames_read += (length := len(channels))
                yield Block(channels, rate_hz, expected_seconds)
            if _is_truncated(sound, file, frames_read=frames_read):
                raise InputError(f"the audio is truncated: it breaks off after {frames_read / rate_hz:.2f} s")
    except soundfile.LibsndfileError as error:
        raise InputError(f"the audio is truncated or damaged ({error.error_string})") from error


def _read_with_ffmpeg(file: IO[bytes], container_name: str, limits: Limits) -> Iterator[Block]:
    """The container is named, never probed: some that FFmpeg knows are lists of other files and addresses."""
    import av  # here, because most recordings never need it and it is slow to load

    seconds, pending = 0.0, list[Floats]()
    try:
        with av.open(file, "r", format=container_name, options={"protocol_whitelist": "none"}) as container:
            if not container.streams.audio:
                raise InputError("the file has no audio track, or is truncated")
            stream, resampler = container.streams.audio[0], av.AudioResampler("fltp")
            promised_seconds = float((stream.duration or 0) * (stream.time_base or 0))
            if not promised_seconds and len(container.streams) == 1:
                promised_seconds = (container.duration or 0) / av.time_base
            # A bare AAC stream has no header, and its length is only an estimate.
            limits.check_seconds(promised_seconds := promised_seconds * (container_name != "aac"))
            pending_frames = rate_hz = 0
            for frame in (planar for decoded in container.decode(stream) for planar in resampler.resample(decoded)):
                check_format(rate_hz := frame.sample_rate, frame.layout.nb_channels)
                pending.append(frame.to_ndarray().astype(np.float32, copy=False))
                pending_frames, seconds = pending_frames + frame.samples, seconds + frame.samples / rate_hz
                if pending_frames >= block_frames(rate_hz, frame.layout.nb_channels):
                    yield Block(np.concatenate(pending, axis=1).T, rate_hz, promised_seconds)
                    pending, pending_frames = [], 0
            if pending:
                yield Block(np.concatenate(pending, axis=1).T, rate_hz, promised_seconds)
    except (av.FFmpegError, ValueError, OSError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"the audio is truncated or damaged ({getattr(error, 'strerror', error)})") from error
    if not seconds:
        raise InputError("the audio is truncated, or has no samples")
    if seconds < 0.98 * promised_seconds - _CODEC_DELAY_SECONDS:
        raise InputError(f"the audio is truncated: it breaks off after {seconds:.2f} s")


def _is_truncated(sound: soundfile.SoundFile, file: IO[bytes], *, frames_read: int) -> bool:
    """libsndfile reads what is there without complaint, so each container's own promise is checked here."""
    header = _read_at(file, 0, _HEADER_BYTES)
    if sound.format == "OGG":
        return not _ends_with_last_ogg_page(file)
    if sound.format == "MP3":
        # Without a Xing or Info frame, the length is only an estimate from the bit rate.
        tag_bytes = sum(byte << 7 * n for n, byte in enumerate(header[9:5:-1])) if header.startswith(b"ID3") else 0
        has_length = re.search(b"Xing|Info", _read_at(file, tag_bytes, _HEADER_BYTES))
        return bool(has_length) and frames_read < 0.98 * sound.frames
    if sound.format == "NIST" and (count := re.search(rb"sample_count -i (\d+)", header)):
        return frames_read < int(count[1])
    if chunk := _SHORT_DATA_CHUNK.search(sound.extra_info):
        return int(chunk[2]) + 1 < int(chunk[1]) < UNKNOWN_LENGTH
    return bool(frames_read < sound.frames < UNKNOWN_LENGTH)


def _ends_with_last_ogg_page(file: IO[bytes]) -> bool:
    position, flags = 0, 0
    while (page := _read_at(file, position, _OGG_HEADER_BYTES))[:4] == b"OggS" and len(page) == _OGG_HEADER_BYTES:
        flags, segments = page[5], page[-1]
        position += _OGG_HEADER_BYTES + segments + sum(file.read(segments))
    return position <= file.seek(0, 2) and bool(flags & _OGG_END_OF_STREAM)
