"""Checks a speech model's text against the sound: drops what it invented, and puts back what it left out."""
