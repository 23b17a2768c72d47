"""Arithmetic over frames that everything else builds on: arrays, compiled loops, filters and mel bands."""
