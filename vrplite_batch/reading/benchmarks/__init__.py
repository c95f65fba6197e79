"""Benchmark files from the literature, as cases."""
