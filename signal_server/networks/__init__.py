"""Models, and running their networks."""
