"""Writes docs/words.md and docs/methods/: each paper's own comparison, on our corpus."""
