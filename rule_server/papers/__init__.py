"""The papers' side systems, which stand on the pipeline: the search for the words of a vocabulary or a grammar."""
