"""`sonayomi evaluate`: readings against a manifest's references."""
