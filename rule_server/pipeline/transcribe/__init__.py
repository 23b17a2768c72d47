"""The step before all others, for a recording with no transcript: from its sound to timed utterances."""
