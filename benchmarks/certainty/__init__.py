"""Writes docs/certainty.md: how well certainty finds mistakes, and what each rule is worth."""
