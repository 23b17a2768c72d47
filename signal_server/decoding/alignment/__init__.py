"""Forced alignment: where the spotting network hears a given transcript."""
