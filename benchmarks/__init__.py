"""Measurements of the whole product on the speech corpus. They are not part of the package."""
