"""Measures the phonemes of a finished reading, or of boundaries that the user gives."""
