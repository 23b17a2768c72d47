"""Grapheme to phoneme: from written words to their pronunciations, by dictionaries and by rules."""
