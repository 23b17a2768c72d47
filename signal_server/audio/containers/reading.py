"""Hands a file to the reader for its format, and accounts for the bytes that the reader leaves.

They are tags, or another file that was joined on, or else a loss that the user is told of.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

from signal_server.audio.containers.blocks import LOSS_OF_UNKNOWN_LENGTH, UNKNOWN_LENGTH, Block, Reader, is_much
from signal_server.audio.containers.lengths import (
    chunked_size,
    long_wav_size,
    matroska_size,
    mp4_size,
    with_true_wav_size,
)
from signal_server.audio.containers.mpeg import has_frames, read_frames
from signal_server.audio.containers.ogg import read_ogg
from signal_server.audio.containers.tags import after_chunks, after_tags, before_last_tags
from signal_server.audio.containers.window import Window
from signal_server.audio.containers.with_ffmpeg import read_with_ffmpeg
from signal_server.audio.containers.with_sndfile import read_with_sndfile
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits

_NOT_AUDIO = "not audio in a known format (WAV, FLAC, MP3, Ogg, M4A, AAC, AIFF, NIST SPHERE or a common kind of video)"
_HEADER_BYTES = 1024
_FIRST_FRAME_WITHIN_BYTES = 1 << 16
_FLAC_START = re.compile(rb"fLaC[\x00\x80]\x00\x00\x22")
_FLAC_LENGTH_BITS = 36
_CHUNK_PADDING_BYTES = 8
# Of a video, which may end in padding or an index.
_LEAST_REACHED_SHARE = 0.8
_PADDING_BYTES = 8192


def read_file(file: IO[bytes], limits: Limits) -> Iterator[Block]:
    """That a file is truncated may show only after its last block."""
    if not (size := file.seek(0, 2)):
        raise InputError("the file is empty")
    seconds = 0.0
    expected_seconds = 0.0
    for block in _read_parts(Window(file, 0, size), limits):
        seconds += len(block.channels) / block.rate_hz
        limits.check_seconds(seconds)
        expected_seconds = max(expected_seconds, block.expected_seconds)
        yield block._replace(expected_seconds=expected_seconds and max(expected_seconds, seconds))


def _read_parts(file: Window, limits: Limits) -> Iterator[Block]:
    position = after_tags(file, 0)
    if position >= file.size and file.at(0, 3) == b"ID3":
        raise InputError("the audio is truncated: nothing follows its tag")
    if (read := _reader_for(file, position, is_first=True)) is None:
        raise InputError(_NOT_AUDIO)
    while read is not None:
        position += max(1, (yield from read(file.part(position), limits)))
        position = after_tags(file, position)
        read = _reader_for(file, position, is_first=False)
    if is_much(before_last_tags(file) - position, file.size):
        yield LOSS_OF_UNKNOWN_LENGTH


def _read_uncompressed(file: Window, limits: Limits) -> Reader:
    if (header := file.at(0, _HEADER_BYTES)).startswith(b"NIST_1A") and b"shorten" in header:
        raise InputError("this NIST SPHERE file is compressed with shorten; convert it with sph2pipe")
    _check_size(file, long_wav_size(file))
    file = file.part(0, chunked_size(file))
    end = yield from read_with_sndfile(with_true_wav_size(file) if header.startswith(b"RIFF") else file, limits)
    end = after_chunks(file, end)
    return end + (file.at(end, 1) == b"\0")


def _read_flac(file: Window, limits: Limits) -> Reader:
    file = file.part(0, file.find(_FLAC_START, 1))
    if int.from_bytes(file.at(21, 5), "big") % (1 << _FLAC_LENGTH_BITS):
        end = yield from read_with_sndfile(file, limits)
    else:  # written to a pipe
        end = yield from read_with_ffmpeg(file.part(0, before_last_tags(file)), "flac", limits)
    return end if is_much(before_last_tags(file) - after_tags(file, end), file.size) else file.size


def _read_mp4(file: Window, limits: Limits) -> Reader:
    size = mp4_size(file)
    yield from read_with_ffmpeg(file.part(0, size), "mp4", limits)
    return size


def _read_matroska(file: Window, limits: Limits) -> Reader:
    if (size := matroska_size(file)) is None:
        return (yield from _read_video("matroska", file, limits))
    _check_size(file, size)
    yield from read_with_ffmpeg(file.part(0, size), "matroska", limits)
    return size


def _read_avi(file: Window, limits: Limits) -> Reader:
    if (size := 8 + int.from_bytes(file.at(4, 4), "little")) < UNKNOWN_LENGTH:
        _check_size(file, size)
    return after_chunks(file, (yield from _read_video("avi", file, limits)))


def _read_video(container_name: str, file: Window, limits: Limits) -> Reader:
    reached_bytes = yield from read_with_ffmpeg(file, container_name, limits)
    is_read = reached_bytes > _LEAST_REACHED_SHARE * file.size or file.size - reached_bytes < _PADDING_BYTES
    return file.size if is_read else reached_bytes


def _check_size(file: Window, stated_bytes: int) -> None:
    if file.size + _CHUNK_PADDING_BYTES < stated_bytes:
        raise InputError(f"the audio is truncated: the file has {file.size:,} of its {stated_bytes:,} bytes")


_Read = Callable[[Window, Limits], Reader]
# libsndfile would try anything else as a file whose header is in another file beside it.
_READERS: dict[bytes, _Read] = {
    rb"RIF[FX]....WAVE|RF64|riff|FORM|\.snd|dns\.|caff|NIST": _read_uncompressed,
    rb"fLaC": _read_flac,
    rb"OggS": read_ogg,
    rb"....(?:ftyp|moov|mdat|wide)": _read_mp4,
    rb"\x1a\x45\xdf\xa3": _read_matroska,
    rb"RIFF....AVI ": _read_avi,
    rb"(?:G.{187}){4}|(?:....G.{187}){4}": partial(_read_video, "mpegts"),
    rb"\x00\x00\x01\xba": partial(_read_video, "mpeg"),
    rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11": partial(_read_video, "asf"),
    rb"FLV\x01": partial(_read_video, "flv"),
}


def _reader_for(file: Window, position: int, *, is_first: bool) -> _Read | None:
    header = file.at(position, _HEADER_BYTES)
    for magic, read in _READERS.items():
        if re.match(magic, header, re.DOTALL):
            return read
    starts_with_frame = bool(re.match(rb"\xff[\xe0-\xff]", header))
    follows_tag = is_first and position > 0
    if (starts_with_frame or follows_tag) and has_frames(file.part(position, position + _FIRST_FRAME_WITHIN_BYTES)):
        return read_frames
    # An MP3 of a free bit rate does not give its frames' sizes.
    return read_with_sndfile if starts_with_frame and is_first else None
