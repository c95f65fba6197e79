"""Ruin and recreate on the full objective."""
