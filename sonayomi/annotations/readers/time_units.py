"""What whole-numbered times count: HTK's units, or a recording's samples."""

from pathlib import Path

HTK_UNITS_A_SECOND = 10_000_000
_TIMIT_RATE_HZ = 16_000


def rate_and_duration(audio: Path | None) -> tuple[int, float | None]:
    """The rate in hertz and the length in seconds. Without readable audio, TIMIT's rate and no length."""
    if audio is None:
        return _TIMIT_RATE_HZ, None
    import av  # here, because it is slow to load

    try:
        with audio.open("rb") as file, av.open(file, "r") as container:
            duration_seconds = container.duration / av.time_base if container.duration else None
            stream = container.streams.audio[0]
            header = stream.codec_context.extradata or b""
            # Opus always decodes at 48 kHz, and keeps the rate that it was made from in its header.
            original_hz = int.from_bytes(header[12:16], "little") if header.startswith(b"OpusHead") else 0
            return original_hz or stream.rate, duration_seconds
    except (OSError, av.FFmpegError, IndexError):  # aligning says what is wrong with the audio
        return _TIMIT_RATE_HZ, None
