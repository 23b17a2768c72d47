"""Trains what the word decoders and the rescorer keep in a model folder."""
