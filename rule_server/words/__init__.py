"""Vocabularies and grammars: reading them, and judging what the search finds."""
