"""Changing people's files in place, and no more of them than was asked: transcripts, and TextGrids under review."""
