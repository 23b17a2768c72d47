"""Latin letters in Japanese: romaji, and words of English."""
