"""Writes docs/labelling-results.md: the alignment of sentences and of interviews."""
