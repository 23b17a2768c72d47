"""Writes docs/speed.md, and the capacity table of docs/operations.md."""
