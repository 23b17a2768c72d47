"""From uploaded bytes to stretches of one channel at 16 kHz."""
