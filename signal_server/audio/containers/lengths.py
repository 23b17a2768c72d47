"""Finds where a WAV, AIFF, MP4 or Matroska file ends by its own account, which need not be where its bytes end."""

import struct
from typing import Literal

from signal_server.audio.containers.blocks import is_much
from signal_server.audio.containers.tags import after_chunks, after_tags, before_last_tags
from signal_server.audio.containers.window import Window

_BYTE_ORDERS: dict[bytes, Literal["little", "big"]] = {b"RIFF": "little", b"RIFX": "big", b"FORM": "big"}
_TO_THE_END = b"\xff\xff\xff\xff"
_LONGEST_WAV_HEADER_BYTES = 1 << 24
_MATROSKA_SEGMENT = b"\x18\x53\x80\x67"


def with_true_wav_size(file: Window) -> Window:
    """A recorder that is cut off leaves the sizes at 0, or as they were when it last wrote them."""
    position = 12
    while len(header := file.at(position, 8)) == 8 and position < _LONGEST_WAV_HEADER_BYTES:
        name, size = struct.unpack("<4sI", header)
        end = position + 8 + size + size % 2
        if name != b"data":
            position = end
            continue
        riff_end = 8 + int.from_bytes(file.at(4, 4), "little")
        unread_from = after_tags(file, after_chunks(file, end))
        unread_bytes = before_last_tags(file) - unread_from
        is_stale = riff_end <= end and is_much(unread_bytes, file.size) if size else unread_bytes > 0
        if is_stale:
            return file.with_header(b"RIFF" + _TO_THE_END + file.at(8, position - 4) + _TO_THE_END)
        break
    return file


def chunked_size(file: Window) -> int:
    """Of a WAV or AIFF file. Its stated size is believed only if another such file starts there."""
    if order := _BYTE_ORDERS.get(file.at(0, 4)):
        size = 8 + int.from_bytes(file.at(4, 4), order)
        for end in (size, size + 1):
            if file.at(end, 4) in _BYTE_ORDERS:
                return end
    return file.size


def long_wav_size(file: Window) -> int:
    """What an RF64 or Wave64 file states, which libsndfile does not hold it to. 0 for any other, or if unknown."""
    position = {b"RF64": 20, b"riff": 16}.get(file.at(0, 4))
    size = int.from_bytes(file.at(position, 8), "little") if position else 0
    return size if size < 1 << 62 and size != 0xFFFFFFFF else 0


def mp4_size(file: Window) -> int:
    """Up to the first bytes that are no box, or that start another file."""
    position = 0
    while len(header := file.at(position, 16)) >= 8:
        size, name = struct.unpack_from(">I4s", header)
        if size == 1:
            size = int.from_bytes(header[8:], "big")
        if not name.replace(b" ", b"").isalnum() or (position and name == b"ftyp"):
            return position
        if size < 8:  # 0 stands for the rest of the file
            break
        position += size
    return file.size


def matroska_size(file: Window) -> int | None:
    """None if it was written as a stream, and does not say."""
    header_end = _element_end(file, 0)
    if header_end is None or file.at(header_end, 4) != _MATROSKA_SEGMENT:
        return None
    return _element_end(file, header_end)


def _element_end(file: Window, position: int) -> int | None:
    """After a name of four bytes comes the size, whose leading zeros tell its own width."""
    field = file.at(position + 4, 8)
    if not field or not field[0]:
        return None
    width = 9 - field[0].bit_length()
    unknown = (1 << 7 * width) - 1
    size = int.from_bytes(field[:width], "big") & unknown
    return None if size in (0, unknown) else position + 4 + width + size
