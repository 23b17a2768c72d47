"""The spectrogram, and the measurements that rules ask for."""
