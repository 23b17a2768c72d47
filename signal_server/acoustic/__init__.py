"""Acoustic models: from samples to frame scores."""
