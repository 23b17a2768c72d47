"""Spontaneous speech, for docs/conversation.md."""
