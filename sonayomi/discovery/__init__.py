"""From a manifest of words to a folder with their discovered phonemes."""
