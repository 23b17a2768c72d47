"""Step 4: says how certain each phone is, and where the recording and its transcript seem to differ."""
