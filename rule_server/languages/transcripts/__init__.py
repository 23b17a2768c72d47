"""Reads a whole transcript into words: its markup is taken out, and `g2p` pronounces the rest."""
