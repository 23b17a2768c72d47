"""Trains the large model's head: the join of a frozen encoder, and the TDNN's layers after it."""
