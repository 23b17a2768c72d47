"""Step 5: measures the phones of a whole recording."""
