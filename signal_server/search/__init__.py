"""Paths through the networks' scores: free phonemes, a transcript, or the words of a grammar."""
