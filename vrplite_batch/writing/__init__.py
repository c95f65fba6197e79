"""A Solution in, result tables and files out."""
