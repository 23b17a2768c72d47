"""The papers' side systems. Recognising, aligning and measuring need none of them."""
