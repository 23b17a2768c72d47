"""Decodes with libsndfile, which loads fast and is exact to the sample, but believes the first header that it meets."""

import re

import soundfile

from signal_server.audio.containers.blocks import UNKNOWN_LENGTH, Block, Reader, block_frames, truncated
from signal_server.audio.containers.window import Window
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits, check_format

_SHORT_DATA_CHUNK = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_NIST_HEADER_BYTES = 1024
_NO_LENGTH = 1 << 62
_CODEC_DELAY_SECONDS = 0.1


def read_with_sndfile(file: Window, limits: Limits) -> Reader:
    frames_read = 0
    try:
        with soundfile.SoundFile(file, "r") as sound:
            rate_hz = sound.samplerate
            check_format(rate_hz, sound.channels)
            expected_seconds = sound.frames / rate_hz if sound.frames < _NO_LENGTH else 0.0
            limits.check_seconds(expected_seconds)
            # Until one comes short, because a damaged header can claim any length.
            size = block_frames(rate_hz, sound.channels)
            length = size
            while length == size:
                channels = sound.read(size, dtype="float32", always_2d=True)
                frames_read += (length := len(channels))
                yield Block(channels, rate_hz, expected_seconds)
            if sound.format in ("OGG", "MP3"):
                if (seconds := frames_read / rate_hz) < expected_seconds - _CODEC_DELAY_SECONDS:
                    share = f"only {seconds:.2f} s of {expected_seconds:.2f} s can be read"
                    raise InputError(f"the audio is truncated or damaged: {share}")
            elif _is_truncated(sound, file, frames_read=frames_read):
                raise truncated(frames_read / rate_hz)
            return file.tell()
    except soundfile.LibsndfileError as error:
        raise InputError(f"the audio is truncated or damaged ({error.error_string})") from error


def _is_truncated(sound: soundfile.SoundFile, file: Window, *, frames_read: int) -> bool:
    """libsndfile reads what is there without complaint, so each container's own promise is checked here."""
    if sound.format == "NIST" and (count := re.search(rb"sample_count -i (\d+)", file.at(0, _NIST_HEADER_BYTES))):
        return frames_read < int(count[1])
    if chunk := _SHORT_DATA_CHUNK.search(sound.extra_info):
        return int(chunk[2]) + 1 < int(chunk[1]) < UNKNOWN_LENGTH
    return bool(frames_read < sound.frames < UNKNOWN_LENGTH)
