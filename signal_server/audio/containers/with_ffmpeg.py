"""Decodes with FFmpeg, through PyAV. That is slow to load, so it is imported only for a file that needs it."""

import re
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from signal_server.audio.containers.blocks import Reader, truncated
from signal_server.audio.containers.timeline import LONGEST_GAP_SECONDS, Timeline
from signal_server.audio.containers.window import Window
from signal_server.features.arrays import Floats
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits, check_format

if TYPE_CHECKING:
    from av import AudioFrame, AudioStream
    from av.container import InputContainer

_WITHOUT_TIMESTAMPS = ("aac", "mp3")  # FFmpeg makes some up
_TIMED_FROM_ZERO = ("mp4", "matroska")  # the others' clocks start anywhere
_CODEC_DELAY_SECONDS = 0.2
_LEAST_PROMISED_SHARE = 0.98
_MATROSKA_DURATION = re.compile(r"(\d{1,6}):(\d\d):(\d\d(?:\.\d+)?)")


def read_with_ffmpeg(file: Window, container_name: str, limits: Limits) -> Reader:
    """The container is named, never probed: some that FFmpeg knows are lists of other files and addresses."""
    import av

    options = {"protocol_whitelist": "none"}
    try:
        with av.open(cast(Any, file), "r", format=container_name, options=options, metadata_errors="replace") as opened:
            if not opened.streams.audio:
                raise InputError("the file has no audio track, or is truncated")
            return (yield from _read_track(opened, container_name, limits))
    except InputError:
        raise
    except (av.FFmpegError, ValueError, OSError, OverflowError) as error:
        raise InputError(f"the audio is truncated or damaged ({getattr(error, 'strerror', error)})") from error


def _read_track(container: "InputContainer", container_name: str, limits: Limits) -> Reader:
    import av

    stream = container.streams.audio[0]
    if stream.codec_context is None:
        raise InputError("the audio track is in a codec that cannot be decoded")
    origin_seconds = (container.start_time or 0) / av.time_base
    if container_name in _TIMED_FROM_ZERO and origin_seconds < LONGEST_GAP_SECONDS:
        origin_seconds = 0.0
    promised_seconds = max(0.0, _promised_end_seconds(container, stream, container_name) - origin_seconds)
    limits.check_seconds(promised_seconds)
    timeline = Timeline(origin_seconds, promised_seconds)
    seconds_a_tick = 0.0 if container_name in _WITHOUT_TIMESTAMPS else float(stream.time_base or 0)
    reached_bytes = 0
    decoded_bytes = 0
    failed_bytes = 0
    ends_badly = False
    for packet in container.demux():  # of every track, to learn how far into the file the packets go
        reached_bytes = max(reached_bytes, (packet.pos or 0) + packet.size)
        is_empty = not packet.size and packet.pts is not None  # the decoder would take it for the end
        if packet.stream.index != stream.index or is_empty:
            continue
        try:
            frames = cast("list[AudioFrame]", packet.decode())
        except av.FFmpegError:
            failed_bytes = failed_bytes + packet.size
            ends_badly = True
            timeline.note_loss()
            continue
        decoded_bytes = decoded_bytes + packet.size
        ends_badly = ends_badly and not packet.size
        for frame in frames:
            check_format(frame.sample_rate, frame.layout.nb_channels)
            stamp_seconds = frame.pts * seconds_a_tick if seconds_a_tick and frame.pts is not None else None
            yield from timeline.add(_samples(frame), frame.sample_rate, stamp_seconds)
        if not packet.size:  # the decoder is drained, and PyAV fails on a track that the header did not announce
            break
    yield from timeline.flush()

    if not timeline.seconds:
        raise InputError("the audio is truncated, or has no samples")
    if failed_bytes > decoded_bytes:
        raise InputError("the audio is damaged: most of it cannot be decoded")
    least_seconds = _LEAST_PROMISED_SHARE * (promised_seconds - timeline.skipped_seconds) - _CODEC_DELAY_SECONDS
    if ends_badly or timeline.seconds < least_seconds:
        raise truncated(timeline.seconds)
    return reached_bytes


def _promised_end_seconds(container: "InputContainer", stream: "AudioStream", container_name: str) -> float:
    """0 unless a header states it. Any other length that FFmpeg gives is an estimate."""
    import av

    if container_name == "mp4" and stream.duration:
        end_ticks = (stream.start_time or 0) + stream.duration
        return float(end_ticks * (stream.time_base or 0))
    if container_name == "matroska" and container.duration and not stream.duration:
        if len(container.streams) == 1:
            return container.duration / av.time_base
        if tag := _MATROSKA_DURATION.fullmatch(stream.metadata.get("DURATION", "")):
            tagged_seconds = 3600 * int(tag[1]) + 60 * int(tag[2]) + float(tag[3])
            return min(tagged_seconds, container.duration / av.time_base)
    return 0.0


def _samples(frame: "AudioFrame") -> Floats:
    """Frames by channels, with a full scale of 1."""
    values = frame.to_ndarray()
    values = values.T if frame.format.is_planar else values.reshape(-1, frame.layout.nb_channels)
    samples: Floats = values.astype(np.float32)
    if values.dtype.kind != "f":
        samples /= 1 << (8 * values.itemsize - 1)
    return samples - 1 if values.dtype.kind == "u" else samples
