"""A reader for each format of timed transcript, and the judgement of which tiers hold whose speech."""
