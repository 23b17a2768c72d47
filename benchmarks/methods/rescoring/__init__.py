"""The tables of the page on neural-fuzzy rescoring."""
