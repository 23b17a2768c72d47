"""The corpus runner, and what it stands on: finding files, what is up to date, speakers and Ray."""
