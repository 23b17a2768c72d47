"""Searches for the words of a vocabulary or a grammar in a network's activations."""
