"""Writes docs/languages.md: languages that the networks never heard."""
