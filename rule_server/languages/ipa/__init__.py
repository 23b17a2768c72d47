"""The International Phonetic Alphabet: its symbols, their features, and the nearest sounds that a network knows."""
