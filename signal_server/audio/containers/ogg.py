"""Reads one link of an Ogg file. A chained file is several, one after another."""

import re
import struct
from typing import NamedTuple

from signal_server.audio.containers.blocks import LOSS_OF_UNKNOWN_LENGTH, Reader, is_much
from signal_server.audio.containers.window import Window
from signal_server.audio.containers.with_ffmpeg import read_with_ffmpeg
from signal_server.audio.containers.with_sndfile import read_with_sndfile
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits

_CAPTURE = re.compile(rb"OggS\x00[\x00-\x07]")
_HEADER = struct.Struct("<5xBqII4xB")
_PEEK_BYTES = _HEADER.size + 255 + 8  # the longest table of segments, and the start of a packet
_CONTINUED = 1
_FIRST = 2
_LAST = 4
_OPUS = b"OpusHead"
_VORBIS = b"\x01vorbis"
_OPUS_FRAME_SAMPLES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4  # RFC 6716, table 2


class _Link(NamedTuple):
    size: int
    is_plain: bool  # one stream of Vorbis or Opus with no gap
    is_whole: bool
    unread_bytes: int  # just before its last page, where no later timestamp shows the loss


def read_ogg(file: Window, limits: Limits) -> Reader:
    link = _first_link(file)
    if not link.is_whole:
        raise InputError("the audio is truncated: its last Ogg page is missing")
    if link.is_plain:
        yield from read_with_sndfile(file.part(0, link.size), limits)
    else:
        yield from read_with_ffmpeg(file.part(0, link.size), "ogg", limits)
    if is_much(link.unread_bytes, link.size):
        yield LOSS_OF_UNKNOWN_LENGTH
    return link.size


def _first_link(file: Window) -> _Link:
    position = 0
    end = 0
    pages = 0
    flags = 0
    last_granule = 0
    unread_bytes = 0
    is_plain = True
    is_opus = False
    while len(page := file.at(position, _PEEK_BYTES)) >= _HEADER.size:
        if not _CAPTURE.match(page):
            position = file.find(_CAPTURE, position + 1)
            continue
        next_flags, granule, _, sequence, segments = _HEADER.unpack_from(page)
        if pages and next_flags & _FIRST and not flags & _FIRST:
            # A recording of a broadcast may begin a link without ending the one before.
            return _Link(end, is_plain and bool(flags & _LAST), True, unread_bytes)
        flags = next_flags
        sizes = page[_HEADER.size : _HEADER.size + segments]
        body = page[_HEADER.size + segments :]
        if not pages:
            is_plain = body.startswith((_OPUS, _VORBIS))
            is_opus = body.startswith(_OPUS)
        unread_bytes = position - end
        if sequence != pages or unread_bytes:
            is_plain = False
        if is_opus and last_granule > 0 and len(body) > 1 and not flags & _CONTINUED:
            packets = segments - sizes.count(255)
            is_plain &= granule - last_granule <= packets * _opus_packet_samples(body)
        last_granule = max(last_granule, granule)
        end = position + _HEADER.size + segments + sum(sizes)
        position = end
        pages += 1
    return _Link(end, is_plain, end <= file.size and bool(flags & _LAST), unread_bytes)


def _opus_packet_samples(packet: bytes) -> int:
    frames = (1, 2, 2, packet[1] & 0x3F)[packet[0] & 3]
    return frames * _OPUS_FRAME_SAMPLES[packet[0] >> 3]
