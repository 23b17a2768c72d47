"""The signal server: measures spectrograms and runs networks for the rule server."""
