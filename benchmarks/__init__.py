"""Measurements of the whole product on the speech corpus, in a folder for each page. They are not shipped."""
