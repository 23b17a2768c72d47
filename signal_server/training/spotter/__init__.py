"""Trains the spotting network."""
