"""The ways that a numeral may be said."""
