"""Lower bounds that price each section and tick, and conflict-based search."""
