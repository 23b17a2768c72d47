"""A reading as a figure, and the marks and the sound that the viewer shares with it."""
