"""Reads vocabularies and grammars, and pronounces their words for the search."""
