"""Carries what a person corrected in an earlier result over to a new alignment, and accounts for all of it."""
