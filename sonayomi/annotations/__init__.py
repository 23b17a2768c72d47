"""Reads and writes the files that go with recordings: transcripts, labels, manifests and results."""
