"""One request at work: recognising, aligning or finding words, from the audio's arrival to the reading's parts."""
