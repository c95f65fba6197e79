"""Ways to a lower bound, each true by itself."""
