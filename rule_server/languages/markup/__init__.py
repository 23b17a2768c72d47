"""What a transcript holds besides the words that were said."""
