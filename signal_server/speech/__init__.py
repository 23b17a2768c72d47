"""Where the speech is: voice activity, and the cuts that keep a stretch short."""
