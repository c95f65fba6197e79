"""Lower bounds that put a toll on each section and tick."""
