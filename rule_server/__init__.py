"""The rule server: CLIPS reads the spectrogram and decides."""
