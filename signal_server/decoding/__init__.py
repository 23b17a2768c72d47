"""Paths through the frame scores: the free phone loop, and forced alignment."""
