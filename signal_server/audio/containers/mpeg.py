"""Reads MP3 and bare AAC. They are only frames in a row, so their length is found by walking from one to the next."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from signal_server.audio.containers.blocks import LOSS_OF_UNKNOWN_LENGTH, Reader, is_much, silence, truncated
from signal_server.audio.containers.tags import after_tags
from signal_server.audio.containers.window import Window
from signal_server.audio.containers.with_ffmpeg import read_with_ffmpeg
from signal_server.audio.containers.with_sndfile import read_with_sndfile
from sonayomi_wire.limits import Limits

_SYNC_OR_TAG = re.compile(rb"\xff[\xe2-\xfd]|\xff[\xfe\xff][\x10-\xeb]|ID3|APETAGEX")
_LEAST_FRAMES = 3  # fewer in a row turn up by chance
_LEAST_PROMISED_SHARE = 0.98
_XING_WITHIN_BYTES = 52
_XING = re.compile(rb"(?:Xing|Info)\x00\x00\x00([\x00-\x0f])(....)", re.DOTALL)
_AAC_RATES_HZ = (96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350)
_MPEG1_RATES_HZ = (44100, 48000, 32000)
_RATE_DIVISORS = {3: 1, 2: 2, 0: 4}  # by the bits for MPEG 1, 2 and 2.5
_KILOBITS = {  # by whether it is MPEG 1, and by layer
    (True, 1): (32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 1): (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}


class _Form(NamedTuple):
    container_name: str
    rate_hz: int
    channels: int
    frame_samples: int


class _Run(NamedTuple):
    """Frames of one form with nothing between them."""

    form: _Form
    start: int
    end: int
    frames: int
    promised_frames: int  # by a Xing or Info frame at its start, or 0
    unread_bytes: int = 0  # before it

    def seconds(self, frames: float) -> float:
        return frames * self.form.frame_samples / self.form.rate_hz


def has_frames(file: Window) -> bool:
    return next(_runs(file), None) is not None


def read_frames(file: Window, limits: Limits) -> Reader:
    end = 0
    seconds = 0.0
    promised_seconds = 0.0
    for run in _runs(file):
        lost_frames = round(run.unread_bytes * run.frames / (run.end - run.start))
        if run.promised_frames or not end:
            if seconds < promised_seconds:
                break
            promised_seconds = seconds + _LEAST_PROMISED_SHARE * run.seconds(run.promised_frames)
            if is_much(run.unread_bytes, file.size):
                yield LOSS_OF_UNKNOWN_LENGTH
        elif lost_frames:
            yield from silence(lost_frames * run.form.frame_samples, run.form.rate_hz, run.form.channels, is_lost=True)
            seconds += run.seconds(lost_frames)
        if 0 < run.promised_frames <= run.frames:
            yield from read_with_sndfile(file.part(run.start, run.end), limits)
        else:
            yield from read_with_ffmpeg(file.part(run.start, run.end), run.form.container_name, limits)
        end = run.end
        seconds = seconds + run.seconds(run.frames)
    if seconds < promised_seconds:
        raise truncated(seconds)
    return end


def _runs(file: Window) -> Iterator[_Run]:
    position = 0
    unread_bytes = 0
    while (position := after_tags(file, position)) < file.size:
        if run := _run_at(file, position):
            yield run._replace(unread_bytes=unread_bytes)
            position = run.end
            unread_bytes = 0
        else:
            found = file.find(_SYNC_OR_TAG, position + 1)
            unread_bytes += found - position
            position = found


def _run_at(file: Window, start: int) -> _Run | None:
    form = None
    end = start
    frames = 0
    promised_frames = 0
    while frame := _frame(header := file.at(end, _XING_WITHIN_BYTES)):
        own_form, size = frame
        xing = _XING.search(header)
        if end + size > file.size or (form and (own_form != form or xing)):
            break
        form = own_form
        end = end + size
        if xing:
            promised_frames = int.from_bytes(xing[2], "big") if xing[1][0] & 1 else 0
        elif (frames := frames + 1) == promised_frames:
            break
    is_all_of_file = start == 0 and end == file.size
    if form and (frames >= _LEAST_FRAMES or promised_frames or is_all_of_file):
        return _Run(form, start, end, max(1, frames), promised_frames)
    return None


def _frame(header: bytes) -> tuple[_Form, int] | None:
    """The form and the size in bytes of the frame that starts so."""
    if len(header) < 7 or header[0] != 0xFF or header[1] < 0xE0:
        return None
    return _aac_frame(header) if header[1] & 0xF6 == 0xF0 else _mp3_frame(header)


def _aac_frame(header: bytes) -> tuple[_Form, int] | None:
    rate_index = header[2] >> 2 & 15
    channels = (header[2] & 1) << 2 | header[3] >> 6
    size = int.from_bytes(header[3:6], "big") >> 5 & 0x1FFF
    if rate_index >= len(_AAC_RATES_HZ) or size < 7:
        return None
    return _Form("aac", _AAC_RATES_HZ[rate_index], channels or 2, 1024), size


def _mp3_frame(header: bytes) -> tuple[_Form, int] | None:
    version = header[1] >> 3 & 3
    layer = 4 - (header[1] >> 1 & 3)
    bit_rate_index = header[2] >> 4
    rate_index = header[2] >> 2 & 3
    padding = header[2] >> 1 & 1
    if version not in _RATE_DIVISORS or layer == 4 or bit_rate_index in (0, 15) or rate_index == 3:
        return None
    is_mpeg1 = version == 3
    rate_hz = _MPEG1_RATES_HZ[rate_index] // _RATE_DIVISORS[version]
    samples = {1: 384, 2: 1152, 3: 1152 if is_mpeg1 else 576}[layer]
    slot_bytes = 4 if layer == 1 else 1
    bits_a_second = 1000 * _KILOBITS[is_mpeg1, layer][bit_rate_index - 1]
    slots = bits_a_second * samples // (8 * slot_bytes * rate_hz) + padding
    channels = 1 if header[3] >> 6 == 3 else 2
    return _Form("mp3", rate_hz, channels, samples), slots * slot_bytes
