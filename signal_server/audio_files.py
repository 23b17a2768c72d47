"""Reads the bytes of an audio file, whose format is told from its content."""

import io
import re

import numpy as np
import soundfile

from signal_server.arrays import Floats
from sonayomi_wire.errors import InputError

_BLOCK_FRAMES = 1 << 18
_UNKNOWN_LENGTH = 0x7FFF0000  # and above: what a program that writes to a pipe puts in the header
_SHORT_DATA_CHUNK = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_OGG_HEADER_BYTES = 27
_OGG_END_OF_STREAM = 4
_CODEC_DELAY_SECONDS = 0.2


def read_file(content: bytes) -> tuple[Floats, int]:
    """Return frames by channels, and the sample rate in Hz."""
    if not content:
        raise InputError("the file is empty")
    if content[4:8] == b"ftyp":
        return _read_with_ffmpeg(content, "mp4")
    if content.startswith(b"\x1a\x45\xdf\xa3"):
        return _read_with_ffmpeg(content, "matroska")
    if content[:2] in (b"\xff\xf1", b"\xff\xf9"):
        return _read_with_ffmpeg(content, "aac")
    if content.startswith(b"NIST_1A") and b"shorten" in content[:1024]:
        raise InputError("this NIST SPHERE file is compressed with shorten; convert it with sph2pipe")
    try:
        file = soundfile.SoundFile(io.BytesIO(content))
    except soundfile.LibsndfileError as error:
        if content.startswith((b"RIFF", b"fLaC", b"OggS", b"ID3", b"FORM")):
            raise InputError(f"the audio is truncated or damaged ({error.error_string})") from error
        raise InputError("not audio in a known format (WAV, FLAC, MP3, Ogg, M4A, WebM, AIFF or NIST SPHERE)") from error
    with file:
        try:
            # Block by block, because a damaged header can claim any length.
            blocks = [file.read(_BLOCK_FRAMES, dtype="float32", always_2d=True)]
            while len(blocks[-1]) == _BLOCK_FRAMES:
                blocks.append(file.read(_BLOCK_FRAMES, dtype="float32", always_2d=True))
        except soundfile.LibsndfileError as error:
            raise InputError(f"the audio is truncated or damaged ({error.error_string})") from error
        channels = np.concatenate(blocks)
        if _is_truncated(file, content, frames_read=len(channels)):
            raise InputError(f"the audio is truncated: it breaks off after {len(channels) / file.samplerate:.2f} s")
        return channels, file.samplerate


def _read_with_ffmpeg(content: bytes, container_name: str) -> tuple[Floats, int]:
    """The container is named, never probed: some that FFmpeg knows are lists of other files and addresses."""
    import av  # here, because most recordings never need it and it is slow to load

    try:
        with av.open(
            io.BytesIO(content), "r", format=container_name, options={"protocol_whitelist": "none"}
        ) as container:
            if not container.streams.audio:
                raise InputError("the file has no audio track, or is truncated")
            stream = container.streams.audio[0]
            resampler = av.AudioResampler("fltp")
            frames = [planar for frame in container.decode(stream) for planar in resampler.resample(frame)]
            promised_seconds = (
                float(stream.duration * stream.time_base) if stream.duration and stream.time_base else 0.0
            )
            if not promised_seconds and len(container.streams) == 1:
                promised_seconds = (container.duration or 0) / av.time_base
    except (av.FFmpegError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"the audio is truncated or damaged ({getattr(error, 'strerror', error)})") from error
    if not frames:
        raise InputError("the audio is truncated, or has no samples")
    channels, rate_hz = np.concatenate([frame.to_ndarray() for frame in frames], axis=1).T, frames[0].sample_rate
    # A bare AAC stream has no header, and its length is only an estimate.
    if container_name != "aac" and len(channels) / rate_hz < 0.98 * promised_seconds - _CODEC_DELAY_SECONDS:
        raise InputError(f"the audio is truncated: it breaks off after {len(channels) / rate_hz:.2f} s")
    return channels.astype(np.float32, copy=False), rate_hz


def _is_truncated(file: soundfile.SoundFile, content: bytes, *, frames_read: int) -> bool:
    """libsndfile reads what is there without complaint, so each container's own promise is checked here."""
    if file.format == "OGG":
        return not _ends_with_last_ogg_page(content)
    if file.format == "MP3":
        # Without a Xing or Info frame, the length is only an estimate from the bit rate.
        return bool(re.search(b"Xing|Info", content)) and frames_read < 0.98 * file.frames
    if file.format == "NIST" and (count := re.search(rb"sample_count -i (\d+)", content[:1024])):
        return frames_read < int(count[1])
    if chunk := _SHORT_DATA_CHUNK.search(file.extra_info):
        return int(chunk[2]) + 1 < int(chunk[1]) < _UNKNOWN_LENGTH
    return bool(frames_read < file.frames < _UNKNOWN_LENGTH)


def _ends_with_last_ogg_page(content: bytes) -> bool:
    position, flags = 0, 0
    while content.startswith(b"OggS", position) and position + _OGG_HEADER_BYTES <= len(content):
        flags, table = content[position + 5], position + _OGG_HEADER_BYTES
        segments = content[table - 1]
        position = table + segments + sum(content[table : table + segments])
    return position <= len(content) and bool(flags & _OGG_END_OF_STREAM)
