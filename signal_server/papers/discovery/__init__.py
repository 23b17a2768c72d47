"""Learns phonemes from recordings that are labelled only by word (Kojima, Tanaka and Hayamizu)."""
