"""`sonayomi train`: networks and membership functions from a labelled corpus."""
