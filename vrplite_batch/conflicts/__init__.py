"""Vehicles that may not be in each other's way: `conflicts: true`."""
