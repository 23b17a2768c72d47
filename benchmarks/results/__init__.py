"""Writes docs/results.md: recognition, beside Komori's figures."""
