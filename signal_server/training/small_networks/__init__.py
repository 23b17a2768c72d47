"""Trains the papers' small networks."""
