"""The figures of docs/transcribing.md."""
