"""Runs CLIPS: loads and checks the rules, lends engines, carries measurements, and reads back the record."""
