"""What is known about languages: their tables, and how their text becomes pronunciations."""
