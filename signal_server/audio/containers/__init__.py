"""Reads an audio or video file a block at a time. Its format is told from its content."""

from signal_server.audio.containers.blocks import UNKNOWN_LENGTH, Block, block_frames
from signal_server.audio.containers.reading import read_file

__all__ = ["UNKNOWN_LENGTH", "Block", "block_frames", "read_file"]
