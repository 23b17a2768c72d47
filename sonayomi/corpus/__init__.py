"""Works through many recordings: finds them, keeps their order, and spreads them over cores or a cluster."""
