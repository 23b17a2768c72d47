"""From a request's audio to one channel of samples at the analysis rate."""

import io
import re

import numpy as np
import soundfile
import soxr

from signal_server.arrays import SAMPLE_RATE_HZ, Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.audio_pb2 import Audio, Samples

_RATES_HZ = range(4_000, 384_001)
_BLOCK_FRAMES = 1 << 18
_UNKNOWN_LENGTH = 0x7FFF0000  # and above: what a program that writes to a pipe puts in the header
_SHORT_DATA_CHUNK = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_OGG_HEADER_BYTES = 27
_OGG_END_OF_STREAM = 4


def decode(audio: Audio) -> Floats:
    if audio.WhichOneof("form") == "samples":
        return _prepare(_unpack(audio.samples), audio.samples.rate_hz)
    return decode_file(audio.file_content)


def decode_file(content: bytes) -> Floats:
    if not content:
        raise InputError("the file is empty")
    try:
        file = soundfile.SoundFile(io.BytesIO(content))
    except soundfile.LibsndfileError as error:
        if content.startswith((b"RIFF", b"fLaC", b"OggS", b"ID3", b"FORM")):
            raise InputError(f"the audio is truncated or damaged ({error.error_string})") from error
        raise InputError("not audio in a known format (WAV, FLAC, MP3, Ogg, AIFF or NIST SPHERE)") from error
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
        return _prepare(channels, file.samplerate)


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


def _unpack(samples: Samples) -> Floats:
    channels = samples.channels or 1
    if len(samples.float32) % (4 * channels):
        raise InputError(f"{len(samples.float32)} bytes are not a whole number of {channels}-channel float32 frames")
    return np.frombuffer(samples.float32, dtype="<f4").reshape(-1, channels)


def _prepare(channels: Floats, rate_hz: int) -> Floats:
    if rate_hz not in _RATES_HZ:
        raise InputError(f"a sample rate of {rate_hz} Hz is outside {_RATES_HZ[0]} to {_RATES_HZ[-1]} Hz")
    if len(channels) * 100 < rate_hz:
        raise InputError("the audio is shorter than 10 ms" if len(channels) else "the audio has no samples")
    if not np.isfinite(channels).all():
        raise InputError("the audio has samples that are not finite numbers")
    samples = _mix(channels / max(1.0, float(np.abs(channels).max())))
    samples -= samples.mean()
    return samples if rate_hz == SAMPLE_RATE_HZ else np.asarray(soxr.resample(samples, rate_hz, SAMPLE_RATE_HZ))


def _mix(channels: Floats) -> Floats:
    """Average the channels, first turning over any that would cancel the loudest."""
    if channels.shape[1] == 1:
        return channels[:, 0]
    covariance = np.cov(channels, rowvar=False, dtype=np.float32)
    signs = np.where(covariance[covariance.diagonal().argmax()] < 0, -1, 1).astype(np.float32)
    return np.asarray(channels @ signs / len(signs))
