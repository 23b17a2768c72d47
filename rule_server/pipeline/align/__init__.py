"""Step 2: finds the stretches to read, and the phones that a transcript or a person puts in them."""
