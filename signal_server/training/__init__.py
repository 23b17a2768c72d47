"""Training of the networks that the signal server runs."""
