"""Writes docs/measuring.md: the measures, beside people's and Praat's."""
