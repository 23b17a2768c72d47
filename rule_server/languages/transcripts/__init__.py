"""From a transcript to words, each with the ways that it may be pronounced."""
