"""Writes docs/robustness.md: noise, other talkers, singing and learners."""
