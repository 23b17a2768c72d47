"""Neural-fuzzy rescoring of N-best lists (Moudenc, Sokol and Mercier)."""
