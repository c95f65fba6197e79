"""Frozen, typed descriptions of a case and its solution. No I/O."""
