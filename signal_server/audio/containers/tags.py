"""Steps over what a file holds besides its audio, so that tags and cover art are not taken for lost sound."""

import re

from signal_server.audio.containers.window import Window

_ID3V2 = re.compile(rb"ID3[\x02-\x04][^\xff].[\x00-\x7f]{4}", re.DOTALL)
_ID3V2_HEADER_BYTES = 10
_ID3V2_HAS_FOOTER = 0x10
_ID3V1_BYTES = 128
_APE = b"APETAGEX"
_APE_HEADER_BYTES = 32
_APE_HAS_HEADER = 0x80
_APE_IS_HEADER = 0x20
_CHUNK_NAME = re.compile(rb"(?!RIFF|RIFX|RF64|FORM|riff|caff|NIST|fLaC|OggS|data)[A-Za-z_][\w ]{3}")
_NOT_ZERO = re.compile(rb"[^\x00]")


def after_tags(file: Window, position: int) -> int:
    """The end of the ID3 and APE tags that start here."""
    while True:
        header = file.at(position, _APE_HEADER_BYTES)
        if _ID3V2.match(header):
            size = sum(byte << 7 * place for place, byte in enumerate(reversed(header[6:10])))
            position += size + _ID3V2_HEADER_BYTES * (2 if header[5] & _ID3V2_HAS_FOOTER else 1)
            if file.at(position, 1) == b"\0" and file.at(position + 4, 4) != b"ftyp":  # padding that is not counted
                position = file.find(_NOT_ZERO, position)
        elif header.startswith(b"TAG"):
            position += _ID3V1_BYTES
        elif header.startswith(_APE) and len(header) == _APE_HEADER_BYTES:
            size = int.from_bytes(header[12:16], "little") if header[23] & _APE_IS_HEADER else 0
            position += _APE_HEADER_BYTES + size
        else:
            return position


def before_last_tags(file: Window) -> int:
    """Where the tags that end the file start. An APE tag may have only a footer."""
    end = file.size
    if file.at(end - _ID3V1_BYTES, 3) == b"TAG":
        end -= _ID3V1_BYTES
    if (footer := file.at(end - _APE_HEADER_BYTES, _APE_HEADER_BYTES)).startswith(_APE):
        end -= int.from_bytes(footer[12:16], "little") + (_APE_HEADER_BYTES if footer[23] & _APE_HAS_HEADER else 0)
    return max(0, end)


def starts_chunk(content: bytes) -> bool:
    """Whether this looks like the header of a chunk of WAV, AIFF or CAF that holds no samples."""
    return bool(_CHUNK_NAME.match(content))


def after_chunks(file: Window, position: int) -> int:
    """The end of the chunks that start here, in whichever byte order they are."""
    while True:
        start = position + (file.at(position, 1) == b"\0")  # a chunk of odd size is padded
        header = file.at(start, 12)
        if not starts_chunk(header):
            return position
        ends = [start + 8 + int.from_bytes(header[4:8], order) for order in ("little", "big")]
        caf_end = start + 12 + int.from_bytes(header[4:12], "big")
        end = caf_end if caf_end <= file.size else min(ends)
        if end > file.size:
            return position
        position = end
