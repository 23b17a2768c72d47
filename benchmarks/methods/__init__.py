"""Each paper's own comparison, on our corpus."""
