"""How the client reaches a recogniser: its child processes, the audio going up, and the messages coming back."""
